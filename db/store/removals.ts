/** The `removals` table: the sites that have left a name, so that no old line brings one back. */
import type { Site } from "../../lib/address/site.ts";
import type { Book } from "../../lib/books.ts";
import type { Connection } from "./connection.ts";
import { addPrivateName } from "./private_names.ts";
import type { Step } from "./step.ts";
import { BOOK, BOOK_NAME, IS_PUBLIC, onSideOf } from "./tables.ts";

export interface Removal extends Site {
  readonly book: Book;
  readonly name: string;
  /** The date of the signed line that made it, or null if the user did. */
  readonly signed: number | null;
  readonly source: string;
  readonly time: number;
}

/** A removal and the step that made it. */
export interface StoredRemoval extends Removal {
  readonly born: number;
}

/** What a signed line without a date counts as: older than any other. */
export const UNDATED = 0;

const SELECT = `SELECT born, ${BOOK_NAME} AS book, name, b32, plain_b33 AS plainB33, signed,
  source, time FROM removals WHERE died IS NULL`;

export function noteRemoval(
  step: Step,
  removal: Omit<Removal, "source" | "time"> & Partial<Removal>,
): void {
  const { book, name, b32, plainB33, signed, source = step.source, time = step.time } = removal;
  const row = { name, b32, plain_b33: plainB33, book: BOOK[book], signed };
  const isKnown = step.db.has(
    `SELECT 1 FROM removals
     WHERE name = ? AND b32 IS ? AND plain_b33 IS ? AND book = ? AND signed IS ? AND died IS NULL`,
    ...Object.values(row),
  );
  if (isKnown) return;
  step.insert("removals", { ...row, source, time });
  // In a JSON export, this removal is the only sign that the name was once private.
  if (book === "private") addPrivateName(step.db, { name, b32, plainB33, until: time }, step.id);
}

/** The user's own removal of that site from the name, or else the newest signed one. */
export function strongestRemoval(
  db: Connection,
  name: string,
  site: Site,
  book: Book,
): StoredRemoval | undefined {
  const ofName = `${SELECT} AND name = ?1 AND removals.${onSideOf(book)}`;
  const byKey = site.b32 ? "plain_b33 = ?3 AND b32 IS NULL" : "plain_b33 = ?3";
  return db.row(
    `${ofName} AND b32 = ?2 UNION ALL ${ofName} AND ${byKey}
     ORDER BY signed DESC NULLS FIRST, born LIMIT 1`,
    name,
    site.b32,
    site.plainB33,
  );
}

/** Whether the user has taken the site from another public name, as a rename does. */
export function wasTakenFromOtherName(db: Connection, name: string, site: Site): boolean {
  return db.has(
    `SELECT 1 FROM removals WHERE name != ? AND (b32 = ? OR plain_b33 = ?)
     AND ${IS_PUBLIC} AND signed IS NULL AND died IS NULL`,
    name,
    site.b32,
    site.plainB33,
  );
}

export function hasSignedRemoval(step: Step, name: string, book: Book): boolean {
  return step.mayHave("removals") && step.db.has(
    `SELECT 1 FROM removals
     WHERE name = ? AND ${onSideOf(book)} AND signed IS NOT NULL AND died IS NULL`,
    name,
  );
}

export function allRemovals(db: Connection): Iterable<StoredRemoval> {
  return db.each(`${SELECT} ORDER BY id`);
}

/** Ends the removals that a source's signed lines made in `router`. */
export function endRemovalsFrom(step: Step, source: string): void {
  step.end("removals", `book = ${BOOK.router} AND signed IS NOT NULL AND source = ?`, source);
}
