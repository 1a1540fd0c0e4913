/** What the book has, or has had, in private, and no import may make public. */
import { includesSite, type Site } from "../../lib/address/site.ts";
import type { Connection } from "./connection.ts";
import { privateNames } from "./private_names.ts";
import { IS_PUBLIC } from "./tables.ts";

export interface PrivateKnowledge {
  /** Whether the name is or was a private one for that site. */
  hasName(name: string, site: Site): boolean;
  /** Whether the name is a public one whose destination is known only in private. */
  hasDestination(name: string, site: Site): boolean;
}

function sitesByName(
  rows: readonly (Site & { name: string })[],
): (name: string, site: Site) => boolean {
  const sites = Map.groupBy(rows, (row) => row.name);
  return (name, site) => sites.size > 0 && includesSite(sites.get(name) ?? [], site);
}

export function privateKnowledge(db: Connection): PrivateKnowledge {
  return {
    hasName: sitesByName(privateNames(db)),
    hasDestination: sitesByName(db.all(
      `SELECT name, given_as AS b32, NULL AS plainB33 FROM targets INDEXED BY targets_given
       WHERE given_as IS NOT NULL AND died IS NULL AND ${IS_PUBLIC} AND veiled`,
    )),
  };
}
