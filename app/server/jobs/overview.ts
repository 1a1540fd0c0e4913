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
/** If a feed's first names came so many at once, they were its whole old list, and are not new. */
const BULK = 20;
/** How long a name counts as new, in milliseconds. */
const NEW_FOR = 30 * 24 * 60 * 60 * 1000;

function rowsOf(book: AddressBook, names: readonly string[], filter?: NameFilter): Entry[][] {
  return names.map((name) => book.entries([name], filter)).filter((entries) => entries.length > 0);
}

/** The newest names that feeds have brought, but for the bulk of a first fetch. */
function freshRows(book: AddressBook): Entry[][] {
  const addedAt = ([{ added }]: Entry[]): number => Date.parse(added!);
  const rows = book.feeds().flatMap(({ url }) => {
    const filter = { book: "router", from: url } as const;
    const names = book.names("", { ...filter, sort: "added" });
    const oldest = rowsOf(book, names.slice(-BULK), filter).map(addedAt);
    const isBulk = oldest.length === BULK && oldest[0] === oldest.at(-1);
    const since = Math.max(isBulk ? oldest[0] : 0, Date.now() - NEW_FOR);
    return rowsOf(book, names.slice(0, OTHER_ROWS), filter).filter((row) => addedAt(row) > since);
  });
  return rows.sort((a, b) => addedAt(b) - addedAt(a)).slice(0, OTHER_ROWS);
}

export function overviewOf(book: AddressBook): Overview {
  const newest = (of: NameFilter["book"]): string[] => book.names("", { book: of, sort: "added" });
  const own = [...new Set([...newest("private"), ...newest("local")])];
  const up = book.names("", { state: "up", sort: "seen" });
  const shown = own.slice(0, OWN_ROWS);
  const othersUp = up.filter((name) => !shown.includes(name)).slice(0, OTHER_ROWS);
  return {
    total: book.names("").length,
    own: { rows: rowsOf(book, shown), total: own.length },
    up: { rows: rowsOf(book, othersUp, { state: "up" }), total: up.length },
    fresh: freshRows(book),
  };
}
