/** The `private_names` table: each name that is or was a private one, with its site. */
import type { Site } from "../../lib/address/site.ts";
import type { Connection } from "./connection.ts";
import { IS_OWN, IS_PRIVATE } from "./tables.ts";

export interface PrivateName extends Site {
  readonly name: string;
  /** When it last left the private book. Null while it is there. */
  readonly until: number | null;
}

/** The private targets' names and sites. One that was given as a key also has its proven hash. */
const OF_TARGETS = `SELECT name, iif(b33 IS NULL, coalesce(d.b32, given_as), '') AS b32,
    coalesce(iif(b33 IS NULL, d.plain_b33, given_as), '') AS plain_b33, died
  FROM targets LEFT JOIN destinations d ON d.id = destination
  WHERE ${IS_PRIVATE} AND ${IS_OWN} AND name IS NOT NULL
  UNION ALL SELECT name, d.b32, m.plain_b33, coalesce(t.died, m.died)
  FROM targets t JOIN mappings m ON m.plain_b33 = given_as
    JOIN destinations d ON d.id = m.destination
  WHERE ${IS_PRIVATE} AND ${IS_OWN} AND name IS NOT NULL`;

const LIVE = `SELECT name, b32, plain_b33 FROM (${OF_TARGETS}) WHERE died IS NULL`;
const HELD_NOW = "SELECT name, b32, plain_b33 FROM private_names WHERE until IS NULL";
const AS_SITE = "name, nullif(b32, '') AS b32, nullif(plain_b33, '') AS plainB33";

export function privateNames(db: Connection): PrivateName[] {
  return db.all(`SELECT ${AS_SITE}, until FROM private_names`);
}

/**
 * The same as far as the targets tell it, for a damaged book. When a name left is not known, and
 * counts as `now`.
 */
export function privateNamesOfTargets(db: Connection, now: number): PrivateName[] {
  return db.all(`SELECT ${AS_SITE}, iif(died IS NULL, NULL, ?) AS until FROM (${OF_TARGETS})`, now);
}

/** Brings the table level with the private book, after a change at that step and time. */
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

/** Remembers a name that need not be in the private book any more. */
export function addPrivateName(
  db: Connection,
  { name, b32, plainB33, until }: PrivateName & { until: number },
  born: number,
): void {
  db.run(
    // The larger of a time and null is null.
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
