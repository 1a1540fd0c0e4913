/** The `private_names` table: each name that is or was a private one, with its site. */
import type { Site } from "../../lib/address/site.ts";
import type { Connection } from "./connection.ts";
import { IS_OWN, IS_PRIVATE } from "./tables.ts";

export interface PrivateName extends Site {
  readonly name: string;
  /** When the name last left the private book. Null while it is there. */
  readonly until: number | null;
}

const IS_PRIVATE_NAME = `${IS_PRIVATE} AND ${IS_OWN} AND name IS NOT NULL`;

/** `givenAs` is the name of that column, which format 1 calls `alias`. */
function ofTargets(givenAs = "given_as", indexing = ""): string {
  return `SELECT name, iif(b33 IS NULL, coalesce(d.b32, ${givenAs}), '') AS b32,
      coalesce(iif(b33 IS NULL, d.plain_b33, ${givenAs}), '') AS plain_b33, died
    FROM targets ${indexing} LEFT JOIN destinations d ON d.id = destination
    WHERE ${IS_PRIVATE_NAME}`;
}

/**
 * Selects the private names that were given as a b33, each with the b32 of its proven destination.
 */
function ofMappings(givenAs = "given_as"): string {
  return `SELECT name, d.b32, m.plain_b33, coalesce(t.died, m.died) AS died
    FROM targets t JOIN mappings m ON m.plain_b33 = ${givenAs}
      JOIN destinations d ON d.id = m.destination WHERE ${IS_PRIVATE_NAME}`;
}

const LIVE = `SELECT name, b32, plain_b33 FROM (${ofTargets()} UNION ALL ${ofMappings()})
  WHERE died IS NULL`;
const HELD_NOW = "SELECT name, b32, plain_b33 FROM private_names WHERE until IS NULL";
const AS_SITE = "name, nullif(b32, '') AS b32, nullif(plain_b33, '') AS plainB33";

export function privateNames(db: Connection): PrivateName[] {
  return db.all(`SELECT ${AS_SITE}, until FROM private_names`);
}

/**
 * Recovers the private names from one part of a damaged book of any format: the targets, the
 * mappings, or an index that has the names without their sites. The time when a name left the
 * private book is not known there, so the current time is used.
 */
export function privateNamesFrom(
  db: Connection,
  part: "targets" | "mappings" | "index",
): PrivateName[] {
  const givenAs = db.value("PRAGMA user_version") === 1 ? "alias" : "given_as";
  const rows = {
    targets: ofTargets(givenAs, "NOT INDEXED"),
    mappings: ofMappings(givenAs),
    index: `SELECT name, '' AS b32, '' AS plain_b33, 1 AS died
      FROM targets INDEXED BY targets_own WHERE ${IS_PRIVATE_NAME}`,
  }[part];
  return db.all(
    `SELECT ${AS_SITE}, iif(died IS NULL, NULL, ?) AS until FROM (${rows})`,
    Date.now(),
  );
}

/** Whether the step, whose first target has that id, can have changed a private name. */
export function touchesPrivateNames(db: Connection, step: number, firstTarget: number): boolean {
  return db.has(
    `SELECT 1 FROM targets NOT INDEXED WHERE id >= ?2 AND ${IS_PRIVATE}
     UNION ALL SELECT 1 FROM targets INDEXED BY targets_died WHERE died = ?1 AND ${IS_PRIVATE}
     UNION ALL SELECT 1 FROM mappings WHERE ?1 IN (born, died)`,
    step,
    firstTarget,
  );
}

/** Updates `private_names` to match the private book, after a change at that step and time. */
export function rememberPrivateNames(db: Connection, step: { id: number; time: number }): void {
  db.run(
    `UPDATE private_names SET until = ?
     WHERE (name, b32, plain_b33) IN (SELECT * FROM (${HELD_NOW} EXCEPT ${LIVE}))`,
    step.time,
  );
  db.run(
    `INSERT INTO private_names SELECT *, ?, NULL FROM (${LIVE} EXCEPT ${HELD_NOW}) WHERE TRUE
     ON CONFLICT DO UPDATE SET until = NULL`,
    step.id,
  );
}

/**
 * Records that a name was private until that time. A name that is private now stays marked as such.
 */
export function addPrivateName(
  db: Connection,
  { name, b32, plainB33, until }: PrivateName & { until: number },
  born: number,
): void {
  db.run(
    // SQLite's max() is null if an argument is null, so a null `until` (still private) stays null.
    `INSERT INTO private_names VALUES (?, ?, ?, ?, ?5)
     ON CONFLICT DO UPDATE SET until = max(until, ?5)`,
    name,
    b32 ?? "",
    plainB33 ?? "",
    born,
    until,
  );
}

export function forgetPrivateNamesBornIn(db: Connection, step: number): void {
  db.run("DELETE FROM private_names WHERE born = ?", step);
}
