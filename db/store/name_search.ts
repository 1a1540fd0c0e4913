/** The `name_search` index of trigrams, and the searches of names and notes. */
import type { Book } from "../../lib/books.ts";
import type { Connection } from "./connection.ts";
import { b32Prefix } from "./prefix.ts";
import { inBook, type View, visibleIn } from "./tables.ts";

/** With more candidates than this, reading names in order finds a page sooner than sorting. */
export const MOST_CANDIDATES = 10_000;

/** A page of names in alphabetical order: up to `limit` names that sort after `after`. */
export interface NameRange {
  readonly after: string;
  readonly limit: number;
  readonly book?: Book;
}

/** Indexes the targets from that id on. All at once is many times faster than one by one. */
export function indexNames(db: Connection, firstId: number): void {
  db.run(
    `INSERT INTO name_search (rowid, name)
     SELECT id, name FROM targets NOT INDEXED WHERE id >= ? AND name IS NOT NULL`,
    firstId,
  );
}

export function unindexNamesBornIn(db: Connection, step: number): void {
  db.run(
    `INSERT INTO name_search (name_search, rowid, name)
     SELECT 'delete', id, name FROM targets NOT INDEXED WHERE born = ? AND name IS NOT NULL`,
    step,
  );
}

export function rebuildNameIndex(db: Connection): void {
  db.run("INSERT INTO name_search (name_search) VALUES ('delete-all')");
  indexNames(db, 0);
}

/**
 * The ids of the targets that have all the text's trigrams, as JSON. Null if the index does not
 * help: the text is too short or too common.
 */
function candidates(db: Connection, text: string): string | null {
  if (text.length < 3 || ".i2p".includes(text)) return null;
  const trigrams = Array.from(text.slice(2, 67), (_, at) => `"${text.slice(at, at + 3)}"`);
  const { count, ids } = db.row<{ count: number; ids: string }>(
    `SELECT count(*) AS count, json_group_array(rowid) AS ids
     FROM (SELECT rowid FROM name_search WHERE name_search MATCH ? LIMIT ${MOST_CANDIDATES})`,
    [...new Set(trigrams)].join(" "),
  )!;
  return count < MOST_CANDIDATES ? ids : null;
}

/**
 * The names in the range that contain `text`, which must have only characters that names can have.
 */
export function namesContaining(
  db: Connection,
  view: View,
  text: string,
  { after, limit, book }: NameRange,
): string[] {
  const rest = `instr(name, ?) AND name > ? AND ${visibleIn(view)} AND ${inBook(book)}
    ORDER BY name LIMIT ?`;
  const ids = candidates(db, text);
  if (ids === null) {
    return db.column(`SELECT DISTINCT name FROM targets WHERE ${rest}`, text, after, limit);
  }
  return db.column(
    `SELECT DISTINCT name FROM json_each(?) CROSS JOIN targets ON targets.id = value WHERE ${rest}`,
    ids,
    text,
    after,
    limit,
  );
}

/** Every note, in the order of the names. */
export function notesAfter(
  db: Connection,
  { after, book }: NameRange,
): Iterable<{ name: string; note: string }> {
  return db.each(
    `SELECT name, note FROM targets INDEXED BY targets_noted
     WHERE note IS NOT NULL AND name > ? AND died IS NULL AND ${inBook(book)} ORDER BY name`,
    after,
  );
}

/** The names whose b32 starts with the text, which has only base32's characters and dots. */
export function namesAtB32(
  db: Connection,
  view: View,
  start: string,
  { after, limit, book }: NameRange,
): string[] {
  const label = start.split(".")[0];
  const rest = `name > ?2 AND ${visibleIn(view)} AND ${inBook(book)}`;
  return db.column(
    `SELECT name FROM destinations d CROSS JOIN targets ON destination = d.id
     WHERE hash_prefix BETWEEN ?4 AND ?5 AND instr(d.b32, ?1) = 1 AND ${rest}
     UNION SELECT name FROM targets INDEXED BY targets_given
     WHERE given_as BETWEEN ?1 AND ?1 || '~' AND ${rest}
     ORDER BY name LIMIT ?3`,
    start,
    after,
    limit,
    b32Prefix(label.padEnd(8, "a")),
    b32Prefix(label.padEnd(8, "7")),
  );
}
