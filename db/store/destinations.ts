/**
 * The `destinations` table. A destination is visible only while a target or a mapping points to its
 * row.
 */
import type { SiteAddress } from "../../lib/address/site.ts";
import { decodeDestination, type Destination } from "../../lib/structures/destination.ts";
import type { Connection } from "./connection.ts";
import { b32Prefix, keyPrefix } from "./prefix.ts";
import type { Step } from "./step.ts";
import { AMONG } from "./tables.ts";

const BY_HASH = "SELECT id FROM destinations WHERE hash_prefix = ? AND b32 = ?";
const BY_IDS = `SELECT id FROM destinations WHERE id ${AMONG} AND b32 = ?`;

export function findDestination(step: Step, b32: string | null): number | null {
  if (!b32) return null;
  if (!step.bulk) return step.db.value(BY_HASH, b32Prefix(b32), b32) ?? null;
  const ids = step.bulk.hashes.find(b32);
  return ids ? step.db.value(BY_IDS, ids, b32) ?? null : null;
}

/** Gives the id of the site's destination, which is stored if it is new. Null if it has none. */
export function storeDestination(step: Step, site: SiteAddress): number | null {
  const { destination, b32, plainB33 } = site;
  if (!destination || !b32) return null;
  const known = findDestination(step, b32);
  if (known !== null) return known;
  const id = step.newDestination(b32);
  step.db.run(
    `INSERT INTO destinations (id, born, hash_prefix, key_prefix, b32, plain_b33, bytes)
     VALUES (?, ?, ?, ?, ?, ?, ?)`,
    id,
    step.id,
    b32Prefix(b32),
    destination.signingKey && keyPrefix(destination.signingKey),
    b32,
    plainB33,
    destination.bytes,
  );
  return id;
}

export function readDestination(db: Connection, id: number): Destination {
  return decodeDestination(db.value("SELECT bytes FROM destinations WHERE id = ?", id)!);
}
