/** All the names that pass some filters, in some order. */
import type { Book } from "../../lib/books.ts";
import type { Connection } from "./connection.ts";
import type { Value } from "./statements.ts";
import { AMONG, inBook, type View, visibleIn, withProbe } from "./tables.ts";

export const SORTS = ["name", "added", "seen"] as const;
export type Sort = typeof SORTS[number];

export const SITE_STATES = ["up", "down", "unknown"] as const;
/** Whether a site published a LeaseSet when it was last asked for. */
export type SiteState = typeof SITE_STATES[number];

/** Which names are wanted, and in what order. */
export interface NameFilter {
  readonly book?: Book;
  /** `name` by default. `added` and `seen` have the latest first. */
  readonly sort?: Sort;
  /** A part of the source, in any case. */
  readonly source?: string;
  /** The whole source. */
  readonly from?: string;
  readonly state?: SiteState;
  /** Only sites that have been up since then. */
  readonly upSince?: number;
}

const ORDER: Readonly<Record<Sort, string>> = {
  name: "name",
  added: "max(added) DESC, name",
  seen: "max(p.last_up) DESC, name",
};

/**
 * The sources that contain the text. The comparison is not in SQL, as SQLite folds the case of
 * ASCII letters only.
 */
function sourcesWith(db: Connection, text: string): string[] {
  const sources = db.column<string>("SELECT DISTINCT source FROM targets WHERE died IS NULL");
  return sources.filter((source) => hasInSource(source, text));
}

/**
 * Whether the source contains the text, ignoring case and Unicode normalisation: macOS stores file
 * names decomposed.
 */
export function hasInSource(source: string, text: string): boolean {
  return source.normalize().toLowerCase().includes(text.normalize().toLowerCase());
}

/**
 * The names that pass the filter, in its sort order. With `among`, only those names are considered.
 */
export function orderedNames(
  db: Connection,
  view: View,
  { book, sort = "name", source, from, state, upSince }: NameFilter,
  among?: readonly string[],
): string[] {
  const optional: [condition: string, value: Value | undefined][] = [
    [`source ${AMONG}`, source === undefined ? source : JSON.stringify(sourcesWith(db, source))],
    ["source = ?", from],
    ["coalesce(p.state, 'unknown') = ?", state],
    ["p.last_up >= ?", upSince],
    [`name ${AMONG}`, among && JSON.stringify(among)],
  ];
  const given = optional.filter(([, value]) => value !== undefined);
  const conditions = [
    "name IS NOT NULL",
    visibleIn(view),
    inBook(book),
    ...given.map(([sql]) => sql),
  ];
  const needsProbes = sort === "seen" || state !== undefined || upSince !== undefined;
  const joins = needsProbes
    ? `LEFT JOIN destinations d ON d.id = destination ${withProbe(view)}`
    : "";
  return db.column(
    `SELECT name FROM targets ${joins} WHERE ${conditions.join(" AND ")}
     GROUP BY name ORDER BY ${ORDER[sort]}`,
    ...given.map(([, value]) => value!),
  );
}

/** Where the names came from, the source with the most names first. */
export function commonSources(db: Connection, limit: number): string[] {
  return db.column(
    `SELECT source FROM targets NOT INDEXED WHERE died IS NULL AND name IS NOT NULL
     GROUP BY source ORDER BY count(*) DESC, source LIMIT ?`,
    limit,
  );
}
