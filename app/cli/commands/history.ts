/** `conflicts`, `history`, `undo`, `revert`, `check`, `backup` and `restore`. */
import { AddressBook, type ConflictSide, describeStep } from "../../../db/mod.ts";
import { counted } from "../../../lib/encoding/text.ts";
import { badInput, failed } from "../../../lib/errors.ts";
import { shortTime } from "../../../lib/time.ts";
import { fileInfo } from "../../files/input.ts";
import { parseCount } from "../counts.ts";
import type { Context } from "../context.ts";
import { describeState } from "../print/lookup.ts";

function sideRows(label: string, side: ConflictSide, remark: string | false): string[][] {
  const { address, source, time, signed } = side;
  const facts = [remark, signed ? "signed" : "not signed", describeState(side)].filter(Boolean);
  return [
    [label, `http://${address}/`],
    ...time ? [["", `from ${source}, ${shortTime(time)} UTC`]] : [],
    ["", facts.join("; ")],
  ];
}

export function conflicts(
  { out, bookPath }: Context,
  _: string[],
  flags: { accept?: string; dismiss?: string; all?: boolean },
): void {
  if (flags.accept && flags.dismiss) throw badInput("bad_usage", "accept or dismiss, not both");
  using book = AddressBook.open(bookPath);
  if (flags.accept !== undefined) {
    const conflict = book.acceptConflict(parseCount(flags.accept, "--accept"));
    return out.result({ ...conflict, accepted: true }, `Accepted the claim on ${conflict.name}.`);
  }
  if (flags.dismiss !== undefined) {
    const conflict = book.dismissConflict(parseCount(flags.dismiss, "--dismiss"));
    return out.result(conflict, `Dismissed the claim on ${conflict.name}.`);
  }
  const all = book.conflicts({ dismissed: flags.all });
  for (const conflict of all) {
    const { id, name, action, claim, held, heldName, dismissed } = conflict;
    out.result(conflict, () => {
      out.line(`${id}  ${name}${dismissed ? " (dismissed)" : ""}`, "bold");
      out.table([
        ...sideRows("book has", held, heldName !== name && `for ${heldName}`),
        ...sideRows("claim", claim, action !== "add" && action),
      ], { indent: "  " });
    });
  }
  out.hint(
    all.length > 0
      ? "Settle one with `i2pbook conflicts --accept ID` or `--dismiss ID`."
      : "There are no conflicts.",
  );
}

export function history(
  { out, bookPath }: Context,
  [name]: string[],
  flags: { limit?: string; forget?: boolean },
): void {
  if (flags.forget && name) {
    throw badInput("bad_usage", "--forget erases the whole history, and takes no name");
  }
  using book = AddressBook.open(bookPath);
  if (flags.forget) {
    const result = book.forgetHistory();
    return out.result(
      result,
      `Erased ${counted(result.forgotten, "step")}, and all that they had removed.`,
    );
  }
  const limit = parseCount(flags.limit ?? "50", "--limit");
  const steps = name ? book.nameHistory(name).slice(0, limit) : book.history({ limit });
  const rows = [["STEP", "TIME (UTC)", "COMMAND", "WHAT"]];
  for (const one of steps) {
    out.result(
      one,
      () => rows.push([String(one.step), shortTime(one.time), one.command, describeStep(one)]),
    );
  }
  if (steps.length === 0) out.hint(`There is no history${name ? ` of ${name}` : ""}.`);
  else if (!out.json) out.table(rows, { heading: true });
}

export function undo({ out, bookPath }: Context): void {
  using book = AddressBook.open(bookPath);
  const undone = book.undo();
  const { step, command, detail, remaining } = undone;
  out.result(undone, `Undid step ${step}: ${command} ${detail}. Steps left to undo: ${remaining}.`);
  for (const warning of undone.warnings) out.warn(warning);
}

export function revert({ out, bookPath }: Context, [given]: string[]): void {
  using book = AddressBook.open(bookPath);
  const result = book.revert(parseCount(given, "revert"));
  const { step, command, detail } = result.reverted;
  out.result(result, `Took back step ${step}: ${command} ${detail}.`);
  for (const warning of result.warnings) out.warn(warning);
  out.hint(`\`i2pbook revert ${result.step}\` does it again.`);
  if (command === "update") {
    out.hint("The next update brings it again, unless you unsubscribe from that feed.");
  }
}

export function check({ out, bookPath }: Context): void {
  using book = AddressBook.open(bookPath);
  if (!fileInfo(bookPath)) out.warn(`there is no book at ${bookPath} yet`);
  const report = book.check();
  const { ok, names, destinations, problems } = report;
  if (ok) {
    return out.result(report, `The book is sound: ${names} names, ${destinations} destinations.`);
  }
  if (!out.json) { for (const problem of problems) out.line(problem); }
  out.fail(
    failed(
      "book_damaged",
      `the book at ${bookPath} is damaged: put a backup in its place with \`i2pbook restore\``,
    ),
    report,
  );
}

export async function backup({ out, bookPath }: Context, [path]: string[]): Promise<void> {
  using book = AddressBook.open(bookPath);
  await book.backup(path);
  out.result({ path }, `Copied the book to ${path}. It holds your private names and secrets.`);
}

export async function restore({ out, bookPath }: Context, [path]: string[]): Promise<void> {
  const result = await AddressBook.restore(path, bookPath);
  const { names, previous, keptPrivate, warnings } = result;
  out.result(result, () => {
    out.line(`Restored ${counted(names, "name")} from ${path}.`);
    if (previous) out.line(`The book as it was is now ${previous}`);
  });
  for (const name of keptPrivate) out.warn(`${name} is public in the backup, but stays private`);
  for (const warning of warnings) out.warn(warning);
}
