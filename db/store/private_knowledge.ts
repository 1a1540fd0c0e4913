/** What the book has, or has had, in private, and no import may make public. */
import { includesSite, type Site } from "../../lib/address/site.ts";
import type { Connection } from "./connection.ts";
import { IS_OWN, IS_PRIVATE, IS_PUBLIC } from "./tables.ts";

export interface PrivateKnowledge {
  /** Whether the name is or was a private one for that site. */
  hasName(name: string, site: Site): boolean;
  /** Whether the name is a public one whose destination is known only in private. */
  hasDestination(name: string, site: Site): boolean;
}

function sitesByName(db: Connection, sql: string): (name: string, site: Site) => boolean {
  const sites = Map.groupBy(db.all<Site & { name: string }>(sql), (row) => row.name);
  return (name, site) => sites.size > 0 && includesSite(sites.get(name) ?? [], site);
}

export function privateKnowledge(db: Connection): PrivateKnowledge {
  return {
    hasName: sitesByName(
      db,
      `SELECT name, iif(b33 IS NULL, coalesce(d.b32, given_as), NULL) AS b32,
         iif(b33 IS NULL, d.plain_b33, given_as) AS plainB33
       FROM targets LEFT JOIN destinations d ON d.id = destination
       WHERE ${IS_PRIVATE} AND ${IS_OWN} AND name IS NOT NULL
       UNION SELECT name, b32, m.plain_b33
       FROM targets JOIN mappings m ON m.plain_b33 = given_as JOIN destinations d ON d.id = m.destination
       WHERE ${IS_PRIVATE} AND ${IS_OWN} AND name IS NOT NULL
       UNION SELECT name, b32, plain_b33 FROM removals WHERE ${IS_PRIVATE}`,
    ),
    hasDestination: sitesByName(
      db,
      `SELECT name, given_as AS b32, NULL AS plainB33 FROM targets INDEXED BY targets_given
       WHERE given_as IS NOT NULL AND died IS NULL AND ${IS_PUBLIC} AND veiled`,
    ),
  };
}
