/** What the tables' files share. */
import { type Book, BOOKS, parseBook } from "../../lib/books.ts";

/**
 * The tables whose rows are born and die, each with its columns other than `id`, `born` and `died`.
 */
export const HISTORY_COLUMNS = {
  targets: [
    "name",
    "book",
    "position",
    "destination",
    "given_as",
    "b33",
    "veiled",
    "pinned",
    "source",
    "added",
    "modified",
    "note",
  ],
  mappings: ["plain_b33", "b33", "destination", "secret", "client_key", "auth"],
  removals: ["book", "name", "b32", "plain_b33", "signed", "source", "time"],
  lines: [
    "book",
    "digest",
    "outcome",
    "action",
    "name",
    "b32",
    "old_b32",
    "date",
    "source",
    "time",
    "text",
  ],
  conflicts: [
    "book",
    "name",
    "action",
    "claim",
    "claim_destination",
    "held_name",
    "held",
    "held_destination",
    "dismissed",
    "source",
    "time",
  ],
  subscriptions: ["url", "clearnet", "time"],
} as const;

export type HistoryTable = keyof typeof HISTORY_COLUMNS;
export const HISTORY_TABLES = Object.keys(HISTORY_COLUMNS) as HistoryTable[];

/** Every table but the search index, which follows from `targets`. */
export const ALL_TABLES: readonly string[] = [
  ...HISTORY_TABLES,
  "history",
  "destinations",
  "private_names",
  "fetches",
  "probes",
  "editions",
  "counters",
];

/** How each book is stored. */
export const BOOK: Readonly<Record<Book, number>> = { private: 0, local: 1, router: 2 };

/** The name of a row's book, as an SQL expression. */
export const BOOK_NAME = `CASE book ${
  BOOKS.map((book) => `WHEN ${BOOK[book]} THEN '${book}'`).join(" ")
} END`;

export const IS_PRIVATE = `book = ${BOOK.private}`;
export const IS_PUBLIC = `book > ${BOOK.private}`;
/** In a book that only the user writes to. */
export const IS_OWN = `book < ${BOOK.router}`;

/** The owner's view has the whole book, and the public one only what others may see. */
export type View = "owner" | "public";

/** The condition on `targets` that is the whole difference between the two views. */
export function visibleIn(view: View): string {
  return view === "owner" ? "died IS NULL" : `died IS NULL AND ${IS_PUBLIC}`;
}

/**
 * An SQL fragment, to append to a condition, that leaves out the targets whose destination the view
 * must not show.
 */
export function unveiledIn(view: View): string {
  return view === "owner" ? "" : "AND NOT veiled";
}

/** How each view is stored, in `probes`. */
export const VIEW_NUMBER: Readonly<Record<View, number>> = { owner: 0, public: 1 };

/** Joins the probe `p` to a target whose destination is `d`. */
export function withProbe(view: View): string {
  return `LEFT JOIN probes p ON p.view = ${
    VIEW_NUMBER[view]
  } AND p.address = coalesce(given_as, d.b32)`;
}

/**
 * The SQL condition for `private` if that is the book, else for both public books. The two sides
 * are kept apart: if a private entry affected a public name, a visitor could tell that it exists.
 */
export function onSideOf(book: Book): string {
  return book === "private" ? IS_PRIVATE : IS_PUBLIC;
}

/** The condition for one book, or for any. `IS_OWN` lets SQLite pick the small books' index. */
export function inBook(book: Book | undefined): string {
  if (book === undefined) return "TRUE";
  const number = BOOK[parseBook(book)];
  return `book = ${number}${number === BOOK.router ? "" : ` AND ${IS_OWN}`}`;
}

/**
 * An SQL fragment that tests a column against a parameter that is a JSON array: `name ${AMONG}`.
 */
export const AMONG = "IN (SELECT value FROM json_each(?))";

/** SQLite's true and false. */
export type Bit = 0 | 1;
