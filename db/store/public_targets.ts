/** The public targets, with no more of each than tells what it gives away. */
import type { Site } from "../../lib/address/site.ts";
import type { Connection } from "./connection.ts";
import { type Bit, IS_PUBLIC } from "./tables.ts";

export interface PublicTarget extends Site {
  readonly name: string;
  readonly showsDestination: Bit;
  readonly veiled: Bit;
}

export function publicTargets(db: Connection): PublicTarget[] {
  return db.all(
    `SELECT name, iif(b33 IS NULL, coalesce(d.b32, given_as), NULL) AS b32,
       iif(b33 IS NULL, d.plain_b33, given_as) AS plainB33,
       destination IS NOT NULL AND NOT veiled AS showsDestination, veiled
     FROM targets LEFT JOIN destinations d ON d.id = destination
     WHERE died IS NULL AND ${IS_PUBLIC}`,
  );
}
