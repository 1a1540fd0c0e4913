/** The rows of listings and exports. */
import type { Book } from "../../lib/books.ts";
import type { Connection } from "./connection.ts";
import { IN_EFFECT } from "./lines.ts";
import type { NameRange } from "./name_search.ts";
import {
  AMONG,
  type Bit,
  BOOK,
  BOOK_NAME,
  inBook,
  unveiledIn,
  type View,
  visibleIn,
  withProbe,
} from "./tables.ts";

export interface EntryRow {
  readonly name: string | null;
  readonly book: Book;
  readonly givenAs: string | null;
  readonly givenB33: string | null;
  readonly veiled: Bit;
  readonly pinned: Bit;
  readonly source: string;
  readonly added: number;
  readonly modified: number | null;
  readonly note: string | null;
  /** `bytes`, `b32` and `plainB33` describe the destination, and are null if the view lacks it. */
  readonly bytes: Uint8Array | null;
  readonly b32: string | null;
  readonly plainB33: string | null;
  /** Whether some target was given as a b33 with this destination's key. */
  readonly keyed: Bit;
  readonly state: "up" | "down" | null;
  readonly lastUp: number | null;
}

function selectEntries(view: View): string {
  return `SELECT name, ${BOOK_NAME} AS book, given_as AS givenAs, b33 AS givenB33, veiled, pinned,
      source, added, modified, note, bytes, b32, plain_b33 AS plainB33,
      p.state, p.last_up AS lastUp,
      EXISTS (SELECT 1 FROM targets WHERE given_as = d.plain_b33 AND ${visibleIn(view)}) AS keyed
    FROM targets t LEFT JOIN destinations d ON d.id = destination ${unveiledIn(view)}
      ${withProbe(view)}
    WHERE ${visibleIn(view)}`;
}

export function namesInOrder(db: Connection, view: View, range: NameRange): string[] {
  return db.column(
    `SELECT DISTINCT name FROM targets
     WHERE name > ? AND ${visibleIn(view)} AND ${inBook(range.book)} ORDER BY name LIMIT ?`,
    range.after,
    range.limit,
  );
}

export function entryRows(
  db: Connection,
  view: View,
  names: readonly string[],
  book?: Book,
): EntryRow[] {
  return db.all(
    `${selectEntries(view)} AND name ${AMONG} AND ${inBook(book)} ORDER BY name, t.book, position`,
    JSON.stringify(names),
  );
}

export function namelessRows(db: Connection): EntryRow[] {
  return db.all(
    `${selectEntries("owner")} AND name IS NULL ORDER BY coalesce(b32, given_as), given_as`,
  );
}

export function countNames(db: Connection, view: View, book: Book): number {
  return db.value(
    `SELECT count(DISTINCT name) FROM targets WHERE ${visibleIn(view)} AND ${inBook(book)}`,
  )!;
}

/** The kinds of data that some export formats cannot hold. */
export type Extra = "notes" | "signed lines" | "nameless addresses" | "secrets and client keys";

export function countExtras(db: Connection, kind: Extra, books: readonly Book[]): number {
  const asked = `died IS NULL AND book IN (${books.map((book) => BOOK[book])})`;
  const rows: Record<Extra, string> = {
    "notes": `targets WHERE note IS NOT NULL AND ${asked}`,
    "signed lines": `lines WHERE ${IN_EFFECT} AND ${asked}`,
    "nameless addresses": `targets WHERE name IS NULL AND ${asked}`,
    "secrets and client keys": `mappings WHERE coalesce(secret, client_key) IS NOT NULL
      AND died IS NULL AND ${books.includes("private")}`,
  };
  return db.value(`SELECT count(*) FROM ${rows[kind]}`)!;
}
