/** `list` and `search`. */
import { AddressBook, type Entry, type NameFilter } from "../../../db/mod.ts";
import { badInput } from "../../../lib/errors.ts";
import type { Output } from "../print/output.ts";
import type { Context } from "../context.ts";
import { parseCount } from "../counts.ts";
import { printEntryTable } from "../print/entry_table.ts";

type ListFlags = NameFilter & { readonly limit?: string };

/** Columns are aligned so many rows at a time, so that a large book streams. */
const TABLE_ROWS = 1000;

function printEntries(out: Output, entries: Iterable<Entry>, limit: string | undefined): number {
  const most = limit === undefined ? Infinity : parseCount(limit, "--limit");
  let waiting: Entry[] = [];
  let count = 0;
  const printWaiting = (): void => {
    if (waiting.length > 0) printEntryTable(out, waiting, count <= TABLE_ROWS);
    waiting = [];
  };
  for (const entry of entries) {
    if (count >= most) break;
    count++;
    out.result(entry, () => waiting.push(entry));
    if (waiting.length === TABLE_ROWS) printWaiting();
  }
  printWaiting();
  return count;
}

function hintIfUnprobed({ out }: Context, { state, sort }: NameFilter, book: AddressBook): void {
  const needsProbes = state === "up" || state === "down" || sort === "seen";
  if (needsProbes && book.probes.lastSeenUp(1).length === 0) {
    out.hint("`i2pbook probe --all` finds out which sites are up.");
  }
}

export function list(
  context: Context,
  _: string[],
  flags: ListFlags & { nameless?: boolean },
): void {
  if (flags.nameless && (flags.sort ?? flags.source ?? flags.state) !== undefined) {
    throw badInput("bad_usage", "--sort, --source and --state are for names, not for --nameless");
  }
  using book = AddressBook.open(context.bookPath);
  const entries = flags.nameless ? book.nameless() : book.list(flags);
  if (printEntries(context.out, entries, flags.limit) === 0) {
    if (context.hintIfEmpty(book)) return;
    context.out.hint("There are no such entries.");
  }
  hintIfUnprobed(context, flags, book);
}

export function search(context: Context, words: string[], flags: ListFlags): void {
  const text = words.join(" ");
  using book = AddressBook.open(context.bookPath);
  if (printEntries(context.out, book.list({ ...flags, text }), flags.limit) > 0) return;
  context.out.raise({ kind: "refused" });
  if (context.hintIfEmpty(book)) return;
  const near = flags.state || flags.source ? [] : book.suggest(text);
  context.out.hint(`Nothing matches.${near.length > 0 ? ` Did you mean ${near.join(", ")}?` : ""}`);
  hintIfUnprobed(context, flags, book);
}
