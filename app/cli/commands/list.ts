/** `list` and `search`. */
import { AddressBook, type Entry, type NameFilter, SITE_STATES, SORTS } from "../../../db/mod.ts";
import { badInput } from "../../../lib/errors.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import type { Context } from "../context.ts";
import { BOOK, COUNT } from "../flags.ts";
import { printEntryTable } from "../print/entry_table.ts";
import type { Output } from "../print/output.ts";

const ONE_BOOK = { ...BOOK, help: "one book alone" };
const LISTING_FLAGS = {
  limit: { ...COUNT, help: "print at most this many rows" },
  sort: { takes: "order", help: "by name, or the latest added or seen up first", choices: SORTS },
  source: { takes: "text", help: "only those whose source holds the text" },
  state: { takes: "state", help: "only those that the last probe found so", choices: SITE_STATES },
} as const;

/** The table is aligned and printed in batches of this many rows, so that a large book streams. */
const TABLE_ROWS = 1000;

function printEntries(out: Output, entries: Iterable<Entry>, most = Infinity): number {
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

const list = command({
  usage: "list",
  summary: "list the names",
  flags: {
    book: ONE_BOOK,
    nameless: { help: "list the addresses that have no name" },
    ...LISTING_FLAGS,
  },
  examples: ["list --book local", "list --state up --sort added --limit 20"],
  run(context, _, flags) {
    if (flags.nameless && (flags.sort ?? flags.source ?? flags.state) !== undefined) {
      throw badInput("bad_usage", "--sort, --source and --state are for names, not for --nameless");
    }
    using book = openBook(context);
    const entries = flags.nameless ? book.nameless() : book.list(flags);
    if (printEntries(context.out, entries, flags.limit) === 0) {
      if (context.hintIfEmpty(book)) return;
      context.out.hint("There are no such entries.");
    }
    hintIfUnprobed(context, flags, book);
  },
});

const search = command({
  usage: "search <text...>",
  summary: "find names by words of their name or note, or by a b32's start",
  details: "Each word must match, in any order. Of a b32, give at least five characters.",
  flags: { book: ONE_BOOK, ...LISTING_FLAGS },
  examples: ["search forum", "search linux wiki --state up"],
  run(context, words, flags) {
    const text = words.join(" ");
    using book = openBook(context);
    if (printEntries(context.out, book.list({ ...flags, text }), flags.limit) > 0) return;
    context.out.raise({ kind: "refused" });
    if (context.hintIfEmpty(book)) return;
    const near = flags.state || flags.source ? [] : book.suggest(text);
    context.out.hint(
      `Nothing matches.${near.length > 0 ? ` Did you mean ${near.join(", ")}?` : ""}`,
    );
    hintIfUnprobed(context, flags, book);
  },
});

export default [list, search];
