/** The `lines` table: every signed line that verified, and what came of it. */
import type { Book } from "../../lib/books.ts";
import { sha256 } from "../../lib/crypto/hash.ts";
import type { LineOutcome } from "../../lib/formats/list_item.ts";
import type { Connection } from "./connection.ts";
import type { Step } from "./step.ts";
import { AMONG, BOOK, BOOK_NAME, onSideOf } from "./tables.ts";

export interface LineRecord {
  readonly book: Book;
  readonly outcome: LineOutcome;
  /** `add` for a registration, which only says that the name is this site's. */
  readonly action: string;
  readonly name: string | null;
  readonly b32: string;
  readonly oldB32: string | null;
  /** The line's own date, but no later than `time`. */
  readonly date: number | null;
  readonly source: string;
  readonly time: number;
  readonly text: string;
}

export interface StoredLine extends LineRecord {
  readonly id: number;
  readonly born: number;
}

/** The condition for the lines that took effect, and still lead to what the book has. */
export const IN_EFFECT = "outcome IN ('applied', 'extended')";

export function isInEffect({ outcome }: LineRecord): boolean {
  return outcome === "applied" || outcome === "extended";
}

const SELECT =
  `SELECT id, born, ${BOOK_NAME} AS book, outcome, action, name, b32, old_b32 AS oldB32, date,
  source, time, text FROM lines WHERE died IS NULL`;

function inBooks(books: readonly Book[]): string {
  return `lines.book IN (${books.map((book) => BOOK[book])})`;
}

export function insertLine(step: Step, line: LineRecord): void {
  const { book, outcome, action, name, b32, oldB32, date, source, time, text } = line;
  if (book !== "private") step.touchesPublic = true;
  step.insert("lines", {
    book: BOOK[book],
    digest: sha256(text),
    outcome,
    action,
    name,
    b32,
    old_b32: oldB32,
    date,
    source,
    time,
    text,
  });
}

export function endLine(step: Step, { id, book }: StoredLine): void {
  if (book !== "private") step.touchesPublic = true;
  step.end("lines", "id = ?", id);
}

/** What came of the line when the book first saw it. */
export function outcomeOf(step: Step, text: string, book: Book): LineOutcome | undefined {
  const sql = "SELECT outcome FROM lines WHERE digest = ? AND book = ? AND died IS NULL";
  return step.db.value(sql, sha256(text), BOOK[book]);
}

export function hasLineAfter(step: Step, name: string, book: Book, date: number): boolean {
  return step.db.has(
    `SELECT 1 FROM lines WHERE name = ? AND ${IN_EFFECT} AND date > ? AND book = ? AND died IS NULL`,
    name,
    date,
    BOOK[book],
  );
}

/** The lines that were in conflict because the name did not have their old destination. */
export function linesWaitingFor(step: Step, name: string, book: Book, b32: string): StoredLine[] {
  // The "+" keeps SQLite off the index that is sorted by date, which has all of the name's lines.
  return step.db.all(
    `${SELECT} AND outcome = 'conflict' AND name = ? AND old_b32 = ? AND lines.book = ?
     ORDER BY +date`,
    name,
    b32,
    BOOK[book],
  );
}

/** Every line for the name: in `private` if that is the book, else in both public books. */
export function linesFor(step: Step, name: string, book: Book): StoredLine[] {
  return step.db.all(`${SELECT} AND name = ? AND lines.${onSideOf(book)} ORDER BY id`, name);
}

/** The lines that a source brought to `router`. */
export function linesFrom(step: Step, source: string): StoredLine[] {
  return step.db.all(`${SELECT} AND ${inBooks(["router"])} AND source = ?`, source);
}

/** The names' lines that are in effect, oldest first. */
export function linesInEffect(
  db: Connection,
  names: readonly string[],
  books: readonly Book[],
): StoredLine[] {
  return db.all(
    `${SELECT} AND name ${AMONG} AND ${IN_EFFECT} AND ${inBooks(books)} ORDER BY id`,
    JSON.stringify(names),
  );
}

/** The lines in effect that do more than register a name. */
export function commandsInEffect(db: Connection, books: readonly Book[]): StoredLine[] {
  return db.all(`${SELECT} AND ${IN_EFFECT} AND ${inBooks(books)} AND action != 'add'`);
}

export function allLines(db: Connection, books: readonly Book[]): Iterable<StoredLine> {
  return db.each(`${SELECT} AND ${inBooks(books)} ORDER BY id`);
}
