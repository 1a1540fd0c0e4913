/** Erasing the history, so that no byte of the file tells what was removed. */
import type { Connection } from "./connection.ts";
import { rebuildNameIndex } from "./name_search.ts";
import { FORGET, insertStep } from "./steps.ts";
import { HISTORY_TABLES, IS_PRIVATE } from "./tables.ts";

/** The address by which conflicts, lines and probes know each private target, with its name. */
const PRIVATE_ADDRESSES = `SELECT name, coalesce(b33, given_as, b32)
  FROM targets LEFT JOIN destinations d ON d.id = destination
  WHERE ${IS_PRIVATE} AND name IS NOT NULL`;

/** Statements that clear the live rows that could still reveal a removed private entry. */
const TRACES = [
  "DELETE FROM private_names WHERE until IS NOT NULL",
  // Removals exist to keep feeds from bringing a name back. No feed writes to `private`, so that
  // book's removals can go.
  `DELETE FROM removals WHERE ${IS_PRIVATE}`,
  `DELETE FROM lines WHERE ${IS_PRIVATE}
   AND (action != 'add' OR name IS NULL OR (name, b32) NOT IN (${PRIVATE_ADDRESSES}))`,
  `DELETE FROM conflicts WHERE ${IS_PRIVATE}
   AND (name != held_name OR (name, held) NOT IN (${PRIVATE_ADDRESSES}))`,
  // A public target that was given as a b32 forgets its destination, if that came from a private
  // entry that is gone.
  `UPDATE targets SET destination = NULL, veiled = 0 WHERE veiled AND NOT ${IS_PRIVATE}
   AND destination NOT IN (
     SELECT destination FROM targets WHERE ${IS_PRIVATE} AND destination IS NOT NULL
     UNION ALL SELECT destination FROM mappings WHERE destination IS NOT NULL)`,
  `UPDATE conflicts SET held_destination = NULL WHERE held_destination NOT IN (
     SELECT destination FROM targets WHERE destination IS NOT NULL)`,
  "DELETE FROM fetches WHERE url NOT IN (SELECT url FROM subscriptions)",
  `DELETE FROM probes WHERE address NOT IN (
     SELECT coalesce(given_as, b32) FROM targets LEFT JOIN destinations d ON d.id = destination
     UNION SELECT claim FROM conflicts)`,
  `DELETE FROM destinations WHERE id NOT IN (
     SELECT id FROM (
       SELECT destination AS id FROM targets UNION ALL SELECT destination FROM mappings
       UNION ALL SELECT claim_destination FROM conflicts
     ) WHERE id IS NOT NULL)`,
];

/**
 * SQLite zeroes what it deletes, but not the stale copies that it leaves in a page when it moves
 * rows to another. So every page is freed, which zeroes it, and the rows are written anew. VACUUM
 * does the same, but Deno allows it only with every permission.
 */
function rewrite(db: Connection, table: string): void {
  db.run(`CREATE TEMP TABLE kept AS SELECT * FROM ${table}`);
  db.run(`DELETE FROM ${table}`);
  db.run(`INSERT INTO ${table} SELECT * FROM kept`);
  db.run("DROP TABLE kept");
}

/**
 * Call this inside a transaction. The write-ahead log keeps the old pages until the caller empties
 * it.
 */
export function eraseHistory(db: Connection, time: number): void {
  for (const table of HISTORY_TABLES) db.run(`DELETE FROM ${table} WHERE died IS NOT NULL`);
  for (const sql of TRACES) db.run(sql);
  for (const table of [...HISTORY_TABLES, "destinations", "fetches", "probes", "private_names"]) {
    rewrite(db, table);
  }
  rebuildNameIndex(db);
  db.run("DELETE FROM history");
  insertStep(db, { time, command: FORGET, detail: "the history before this is erased" });
}
