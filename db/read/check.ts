import { attempt, I2pError } from "../../lib/errors.ts";
import { parseFeedLine, verifyFeedLine } from "../../lib/formats/feed_line.ts";
import { LIMITS } from "../../lib/limits.ts";
import { decodeDestination } from "../../lib/structures/destination.ts";
import type { Connection } from "../store/connection.ts";
import { pointTo } from "../../lib/address/site.ts";
import { hashPrefix, keyPrefix } from "../store/prefix.ts";
import { HISTORY_TABLES } from "../store/migrations.ts";

/** The result of checking a book. */
export interface CheckReport {
  readonly ok: boolean;
  readonly names: number;
  readonly destinations: number;
  readonly problems: readonly string[];
}

/** For each rule of the schema, the rows that break it. */
const BROKEN: Record<string, string> = {
  "targets point to no address": `targets t LEFT JOIN destinations d ON d.id = destination
    WHERE iif(destination IS NULL, alias IS NULL, d.id IS NULL OR alias != d.b32)`,
  "names have too many targets": `(SELECT 1 FROM targets WHERE died IS NULL AND name IS NOT NULL
    GROUP BY name, book HAVING count(*) > ${LIMITS.targets})`,
  "nameless addresses are not private": "targets WHERE name IS NULL AND book != 0",
  "mappings have no target": `mappings m WHERE died IS NULL
    AND NOT EXISTS (SELECT 1 FROM targets WHERE alias = m.plain_b33 AND died IS NULL)`,
  "mappings have a destination with another key": `mappings m
    LEFT JOIN destinations d ON d.id = destination
    WHERE destination IS NOT NULL AND d.plain_b33 IS NOT m.plain_b33`,
  "names are missing from the search index": `targets WHERE name IS NOT NULL
    AND id NOT IN (SELECT rowid FROM name_search WHERE name_search MATCH '"i2p"')`,
  ...Object.fromEntries(HISTORY_TABLES.map((table) => [
    `${table} belong to no step`,
    `${table} WHERE max(born, coalesce(died, 0)) > (SELECT coalesce(max(id), 0) FROM steps)`,
  ])),
};

function countBad<Row extends unknown[]>(
  rows: Iterable<Row>,
  isSound: (row: Row) => boolean,
): number {
  let count = 0;
  for (const row of rows) {
    const sound = attempt(() => isSound(row));
    if (sound instanceof I2pError || !sound) count++;
  }
  return count;
}

/** Checks the file's pages, the schema's rules, every hash and every signature. */
export function checkBook(db: Connection): CheckReport {
  const problems = db.column<string>("PRAGMA integrity_check(20)").filter((line) => line !== "ok");
  const found = (count: number, what: string) => count > 0 && problems.push(`${count} ${what}`);
  for (const [what, rows] of Object.entries(BROKEN)) {
    found(db.value(`SELECT count(*) FROM ${rows}`)!, what);
  }
  const destinations = db.each<[Uint8Array, string, string | null, number, number | null]>(
    "SELECT bytes, b32, plain_b33, hash_prefix, key_prefix FROM destinations",
  );
  found(
    countBad(destinations, ([bytes, ...stored]) => {
      const destination = decodeDestination(bytes);
      const { b32, plainB33, hash } = pointTo(destination);
      const key = destination.signingKey && keyPrefix(destination.signingKey);
      return stored.join() === [b32, plainB33, hashPrefix(hash!), key].join();
    }),
    "destinations do not match their address",
  );
  found(
    countBad(db.each<[string]>("SELECT text FROM lines"), ([text]) => {
      verifyFeedLine(parseFeedLine(text));
      return true;
    }),
    "signed lines do not verify",
  );
  return {
    ok: problems.length === 0,
    names: db.value("SELECT count(DISTINCT name) FROM targets WHERE died IS NULL")!,
    destinations: db.value(
      `SELECT count(DISTINCT destination) FROM (SELECT destination FROM targets WHERE died IS NULL
       UNION ALL SELECT destination FROM mappings WHERE died IS NULL)`,
    )!,
    problems,
  };
}
