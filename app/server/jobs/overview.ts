/** What the owner's front page shows of the book. */
import type { AddressBook, Entry, NameFilter } from "../../../db/mod.ts";

/** The first few names of some kind, each with its entries, and how many there are in all. */
export interface Selection {
  readonly rows: readonly (readonly Entry[])[];
  readonly total: number;
}

export interface Overview {
  readonly total: number;
  /** The private names, and then the local ones. */
  readonly own: Selection;
  readonly up: Selection;
  readonly fresh: Selection["rows"];
}

const OWN_ROWS = 8;
const OTHER_ROWS = 5;
/** How long a name counts as new, in milliseconds. */
const NEW_FOR = 30 * 24 * 60 * 60 * 1000;

export function overviewOf(book: AddressBook): Overview {
  const rowsOf = (names: readonly string[], filter?: NameFilter): Entry[][] =>
    names.map((name) => book.entries([name], filter)).filter((entries) => entries.length > 0);
  const newest = (of: NameFilter["book"]): string[] => book.names("", { book: of, sort: "added" });
  const own = [...new Set([...newest("private"), ...newest("local")])];
  const up = book.names("", { state: "up", sort: "seen" });
  const fromLists = newest("router");

  // The oldest names all came with the first import or feed, so none of that moment counts as new.
  const [[oldest] = []] = rowsOf(fromLists.slice(-1), { book: "router" });
  const since = Math.max(Date.parse(oldest?.added ?? ""), Date.now() - NEW_FOR);
  const fresh = rowsOf(fromLists.slice(0, OTHER_ROWS), { book: "router" })
    .filter(([{ added }]) => Date.parse(added!) > since);

  const shown = own.slice(0, OWN_ROWS);
  const othersUp = up.filter((name) => !shown.includes(name)).slice(0, OTHER_ROWS);
  return {
    total: book.names("").length,
    own: { rows: rowsOf(shown), total: own.length },
    up: { rows: rowsOf(othersUp, { state: "up" }), total: up.length },
    fresh,
  };
}
