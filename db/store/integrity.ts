/** The queries with which `check` looks for damage. */
import { LIMITS } from "../../lib/limits.ts";
import type { Connection } from "./connection.ts";
import { HAS_NO_OWN_TARGET } from "./mappings.ts";
import { HISTORY_TABLES, IS_PUBLIC } from "./tables.ts";

export interface StoredDestination {
  readonly bytes: Uint8Array;
  readonly b32: string;
  readonly plainB33: string | null;
  readonly hashPrefix: number;
  readonly keyPrefix: number | null;
}

/** For each rule of the schema, the rows that break it. */
const BROKEN: Record<string, string> = {
  "targets point to no address": `targets t LEFT JOIN destinations d ON d.id = destination
    WHERE iif(destination IS NULL, given_as IS NULL, d.id IS NULL OR given_as != d.b32)`,
  "names have too many targets": `(SELECT 1 FROM targets WHERE died IS NULL AND name IS NOT NULL
    GROUP BY name, book HAVING count(*) > ${LIMITS.targets})`,
  "nameless addresses are not private": `targets WHERE name IS NULL AND ${IS_PUBLIC}`,
  "mappings have no target": `mappings WHERE died IS NULL AND ${HAS_NO_OWN_TARGET}`,
  "mappings have a destination with another key": `mappings m
    LEFT JOIN destinations d ON d.id = destination
    WHERE destination IS NOT NULL AND d.plain_b33 IS NOT m.plain_b33`,
  "names are missing from the search index": `targets WHERE name IS NOT NULL
    AND id NOT IN (SELECT rowid FROM name_search WHERE name_search MATCH '"i2p"')`,
  "steps have a number that is still to be given out": `history
    WHERE id > (SELECT value FROM counters WHERE name = 'step')`,
  ...Object.fromEntries(HISTORY_TABLES.map((table) => [
    `${table} belong to no step`,
    `${table} WHERE max(born, coalesce(died, 0)) > (SELECT coalesce(max(id), 0) FROM history)`,
  ])),
};

/**
 * SQLite's integrity check uses the connection's cached state of the search index, and reports
 * damage if another program has rebuilt the index since. Running a search refreshes that cache.
 */
function refreshSearchIndex(db: Connection): void {
  db.has(`SELECT 1 FROM name_search WHERE name_search MATCH '"i2p"' LIMIT 1`);
}

/** The problems that SQLite's `integrity_check` reports, up to 20. */
export function damagedPages(db: Connection): string[] {
  refreshSearchIndex(db);
  return db.column<string>("PRAGMA integrity_check(20)").filter((line) => line !== "ok");
}

export function hasSoundPages(db: Connection): boolean {
  refreshSearchIndex(db);
  return db.value("PRAGMA quick_check(1)") === "ok";
}

export function brokenRules(db: Connection): { count: number; what: string }[] {
  return Object.entries(BROKEN)
    .map(([what, rows]) => ({ what, count: db.value<number>(`SELECT count(*) FROM ${rows}`)! }));
}

export function storedDestinations(db: Connection): Iterable<StoredDestination> {
  return db.each(
    `SELECT bytes, b32, plain_b33 AS plainB33, hash_prefix AS hashPrefix, key_prefix AS keyPrefix
     FROM destinations`,
  );
}

export function storedLines(db: Connection): Iterable<{ text: string; action: string }> {
  return db.each("SELECT text, action FROM lines");
}

export function liveCounts(db: Connection): { names: number; destinations: number } {
  return {
    names: db.value("SELECT count(DISTINCT name) FROM targets WHERE died IS NULL")!,
    destinations: db.value(
      `SELECT count(DISTINCT destination) FROM (SELECT destination FROM targets WHERE died IS NULL
       UNION ALL SELECT destination FROM mappings WHERE died IS NULL)`,
    )!,
  };
}
