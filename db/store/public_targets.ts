/** Reads the public targets, with only the columns that say what each reveals to visitors. */
import type { Site } from "../../lib/address/site.ts";
import type { Connection } from "./connection.ts";
import { type Bit, IS_PUBLIC } from "./tables.ts";

export interface PublicTarget extends Site {
  readonly name: string;
  readonly showsDestination: Bit;
  readonly veiled: Bit;
}

const SELECT = `SELECT name, iif(b33 IS NULL, coalesce(d.b32, given_as), NULL) AS b32,
    iif(b33 IS NULL, d.plain_b33, given_as) AS plainB33,
    destination IS NOT NULL AND NOT veiled AS showsDestination, veiled
  FROM targets t LEFT JOIN destinations d ON d.id = destination WHERE ${IS_PUBLIC}`;

export function publicTargets(db: Connection): PublicTarget[] {
  return db.all(`${SELECT} AND died IS NULL`);
}

/** The public targets, as they were before the step, of the names that are or were private too. */
export function publicTargetsOfPrivateNames(db: Connection, step: number): PublicTarget[] {
  return db.all(
    `${SELECT} AND t.born < ?1 AND (died IS NULL OR died = ?1)
     AND name IN (SELECT name FROM private_names UNION SELECT 'www.' || name FROM private_names)`,
    step,
  );
}

/** The public names that were given as a b32, and whose destination is known only in private. */
export function veiledTargets(db: Connection): { name: string; b32: string }[] {
  return db.all(
    `SELECT name, given_as AS b32 FROM targets INDEXED BY targets_given
     WHERE given_as IS NOT NULL AND died IS NULL AND ${IS_PUBLIC} AND veiled`,
  );
}
