import type { Inspection } from "../../../lib/inspect.ts";
import { advised, forCommand } from "../../advice.ts";
import type { Output } from "./output.ts";

/** "sigTypeName" as "sig type name". Keys that come from the input stay as they are. */
function label(key: string): string {
  return key.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

const VERBATIM = ["options", "fields", "pluginConfig"];

function isPlain(value: unknown): boolean {
  return typeof value !== "object";
}

/** Prints an object's fields for people: plain ones aligned, the rest indented below them. */
export function printDetails(out: Output, details: object, indent = "  ", verbatim = false): void {
  const fields = Object.entries(details).filter(([, value]) =>
    value !== null && value !== undefined && (isPlain(value) || Object.keys(value).length > 0)
  );
  const text = (value: unknown): string =>
    typeof value === "boolean" ? value ? "yes" : "no" : String(value);
  const rows = fields.filter(([, value]) => isPlain(value));
  out.table(rows.map(([key, value]) => [verbatim ? key : label(key), text(value)]), { indent });
  for (const [key, value] of fields.filter(([, one]) => !isPlain(one))) {
    const items: unknown[] = Array.isArray(value) ? value : [value];
    if (items.every(isPlain)) out.line(indent + label(key), "dim");
    for (const [at, item] of items.entries()) {
      if (isPlain(item)) out.line(`${indent}  ${text(item)}`);
      else {
        out.line(
          `${indent}${label(key)}${Array.isArray(value) ? ` ${at + 1} of ${items.length}` : ""}`,
          "dim",
        );
        printDetails(out, item as object, `${indent}  `, VERBATIM.includes(key));
      }
    }
  }
}

export function printVerdict(out: Output, file: string | undefined, result: Inspection): void {
  const { kind, valid, error, warnings, ...details } = result;
  out.result({
    file,
    ...result,
    ...error && { error: advised(error) },
    warnings: warnings.map(advised),
  }, () => {
    const verdict = valid === null ? "not verified" : valid ? "valid" : "not valid";
    const isOnlyNamed = "readWith" in details;
    out.line(
      `${file ? `${file}: ` : ""}${kind ?? "unknown"}${isOnlyNamed ? "" : `, ${verdict}`}`,
      valid === false ? "red" : "bold",
    );
    if (error) out.line(`  ${forCommand(error)}`);
    printDetails(out, details);
  });
  for (const warning of warnings) out.warn(warning);
  if (error) out.raise(error);
}
