/** The history, which is the rows themselves: reading it, and undoing its last step. */
import type { Book } from "../../lib/books.ts";
import type { Connection } from "./connection.ts";
import { advanceCounter } from "./counters.ts";
import { unindexNamesBornIn } from "./name_search.ts";
import { type Bit, BOOK_NAME, HISTORY_TABLES, IS_PRIVATE, IS_PUBLIC } from "./tables.ts";

/** The steps in which a row was born and died. */
export interface Lifetime {
  readonly born: number;
  readonly died: number | null;
}

export interface PastTarget extends Lifetime {
  readonly book: Book;
  /** A b32, or a b33 where only the key is known. */
  readonly address: string;
  readonly source: string;
}

/** Whether the row was in the book when that step had ended. */
export function livedAfter({ born, died }: Lifetime, step: number): boolean {
  return born <= step && (died === null || died > step);
}

/** Every target that the name has had, in their order. */
export function pastTargets(db: Connection, name: string): PastTarget[] {
  return db.all(
    `SELECT t.born, died, ${BOOK_NAME} AS book, coalesce(b33, given_as, b32) AS address, source
     FROM targets t LEFT JOIN destinations d ON d.id = destination
     WHERE name = ? AND died IS NOT t.born ORDER BY position`,
    name,
  );
}

/** By step, the source of a signed line or removal that the step brought for the name. */
export function pastSources(db: Connection, name: string): Map<number, string> {
  const rows = db.all<{ born: number; source: string }>(
    `SELECT born, source FROM removals WHERE name = ?1
     UNION ALL SELECT born, source FROM lines WHERE name = ?1`,
    name,
  );
  return new Map(rows.map(({ born, source }) => [born, source]));
}

/**
 * Whether, at the end of some step, a public target showed a destination, and whether a private or
 * veiled target or a mapping had it.
 */
export interface DestinationHolders {
  readonly isShown: Bit;
  readonly isHeldInPrivate: Bit;
}

export function holdersAfter(
  db: Connection,
  destination: number,
  step: number,
): DestinationHolders {
  const alive = "destination = ?1 AND born <= ?2 AND (died IS NULL OR died > ?2)";
  return db.row(
    `SELECT EXISTS (SELECT 1 FROM targets WHERE ${alive} AND ${IS_PUBLIC} AND NOT veiled) AS isShown,
       EXISTS (SELECT 1 FROM targets WHERE ${alive} AND (${IS_PRIVATE} OR veiled)
         UNION ALL SELECT 1 FROM mappings WHERE ${alive}) AS isHeldInPrivate`,
    destination,
    step,
  )!;
}

/**
 * Of the destinations that the step touched, those that visitors now see only through targets that
 * were given as a b32.
 */
export function shownByHashAlone(db: Connection, step: number): { id: number; b32: string }[] {
  const shown = `died IS NULL AND ${IS_PUBLIC} AND NOT veiled`;
  return db.all(
    `SELECT DISTINCT destination AS id, given_as AS b32 FROM targets t
     WHERE given_as IS NOT NULL AND ${shown}
       AND destination IN (SELECT destination FROM targets WHERE born = ?1 OR died = ?1)
       AND NOT EXISTS (
         SELECT 1 FROM targets WHERE destination = t.destination AND given_as IS NULL AND ${shown})`,
    step,
  );
}

/** An entry as a step has added or changed it. */
export interface StepEntry {
  readonly name: string | null;
  readonly book: Book;
  /** A b32, or a b33. */
  readonly address: string;
  readonly note: string | null;
  /** Whether the name was in the book before, in another form. */
  readonly isChange: boolean;
  /** Whether the step has also stored a secret or a client key for its site. */
  readonly hasCredentials: boolean;
}

/**
 * The first `limit` of the live entries that the step added or changed, and the count of them all.
 */
export function entriesBornIn(
  db: Connection,
  step: number,
  limit: number,
): { first: StepEntry[]; count: number } {
  const first = db.all<StepEntry>(
    `SELECT name, ${BOOK_NAME} AS book, coalesce(b33, given_as, b32) AS address, note,
       EXISTS (SELECT 1 FROM targets old WHERE old.name = t.name AND old.born < t.born
         AND (old.died = t.born OR old.died IS NULL AND old.book = t.book)) AS isChange,
       EXISTS (SELECT 1 FROM mappings m WHERE m.born = t.born AND m.plain_b33 = given_as
         AND coalesce(secret, client_key) IS NOT NULL) AS hasCredentials
     FROM targets t LEFT JOIN destinations d ON d.id = destination
     WHERE t.born = ? AND died IS NULL ORDER BY t.id LIMIT ?`,
    step,
    limit,
  );
  const count = db.value<number>(
    "SELECT count(*) FROM targets WHERE born = ? AND died IS NULL",
    step,
  );
  return {
    first: first.map((row) => ({
      ...row,
      isChange: Boolean(row.isChange),
      hasCredentials: Boolean(row.hasCredentials),
    })),
    count: count ?? 0,
  };
}

/** Leaves the book as if its last step had never been. */
export function deleteLastStep(db: Connection, step: number): void {
  unindexNamesBornIn(db, step);
  for (const table of HISTORY_TABLES) {
    db.run(`DELETE FROM ${table} WHERE born = ?`, step);
    db.run(`UPDATE ${table} SET died = NULL WHERE died = ?`, step);
  }
  // Destinations get their ids in the order of steps, so deleting by id avoids a scan of the
  // largest table.
  db.run(
    `DELETE FROM destinations WHERE id > coalesce(
       (SELECT id FROM destinations WHERE born < ? ORDER BY id DESC LIMIT 1), 0)`,
    step,
  );
  db.run("DELETE FROM history WHERE id = ?", step);
  advanceCounter(db, "public");
}
