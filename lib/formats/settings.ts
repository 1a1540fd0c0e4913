/** The settings file: `key = value` on each line, and comments that start with `#`. */
import { badInput, quote } from "../errors.ts";

export interface SettingLine {
  readonly line: number;
  /** Null for a line that is neither a setting nor a comment. */
  readonly key: string | null;
  readonly value: string;
}

function linesOf(text: string): string[] {
  return text.split(/\r\n?|\n/);
}

function valueOf(written: string): string {
  const [, , quoted] = /^(["'])(.*?)\1\s*(#.*)?$/.exec(written) ?? [];
  return quoted ?? written.replace(/(^|\s)#.*/, "").trim();
}

export function readSettingLines(text: string): SettingLine[] {
  return linesOf(text).flatMap((whole, at) => {
    const written = whole.trim();
    if (written === "" || /^[#;]/.test(written)) return [];
    const [, key = null, rest = ""] = /^([\w-]+)\s*=(.*)$/s.exec(written) ?? [];
    return { line: at + 1, key, value: valueOf(rest.trim()) };
  });
}

/** Null for a value that no line can hold. */
export function settingLine(key: string, value: string): string | null {
  const lines = [value, `"${value}"`, `'${value}'`].map((written) => `${key} = ${written}`);
  return lines.find((line) => readSettingLines(line)[0].value === value) ?? null;
}

/** The text with these lines in the place of the key's own. All else stays as it was written. */
export function withSetting(text: string, key: string, fresh: readonly string[]): string {
  const old = readSettingLines(text).filter((one) => one.key === key).map(({ line }) => line - 1);
  const lines = linesOf(text);
  if (lines.at(-1) === "") lines.pop();
  const kept = lines.filter((_, at) => !old.includes(at));
  const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  return kept.toSpliced(old[0] ?? kept.length, 0, ...fresh).map((line) => line + lineEnd).join("");
}

/** `name` is for the message. */
export function parseYesOrNo(text: string, name: string): boolean {
  if (/^(true|yes|on|1|t|y)$/i.test(text)) return true;
  if (/^(false|no|off|0|f|n)$/i.test(text)) return false;
  throw badInput("bad_usage", `${name} is true or false, not ${quote(text)}`);
}
