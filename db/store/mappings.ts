/** The `mappings` table: what the user knows of encrypted sites. */
import { type B33, encodeB33, plainB33, unpackB33 } from "../../lib/address/b33.ts";
import type { ClientAuth, Credentials } from "../../lib/address/credentials.ts";
import { siteOf, siteOfDestination } from "../../lib/address/site.ts";
import { fromUtf8, utf8 } from "../../lib/encoding/bytes.ts";
import { decodeDestination, type Destination } from "../../lib/structures/destination.ts";
import type { Connection } from "./connection.ts";
import { b33Prefix } from "./prefix.ts";
import type { Step } from "./step.ts";
import { IS_OWN } from "./tables.ts";
import { keepAddress, learnDestination } from "./targets.ts";

/** An encrypted site, with what it takes to reach it. `destination` is the proven one. */
export interface EncryptedSite extends Credentials {
  readonly b33: B33;
  readonly destination: Destination | null;
}

interface Row {
  readonly b33: string;
  readonly secret: Uint8Array | null;
  readonly clientKey: Uint8Array | null;
  readonly auth: ClientAuth | null;
  readonly bytes: Uint8Array | null;
}

const SELECT_ANY = `SELECT b33, secret, client_key AS clientKey, auth, bytes
  FROM mappings LEFT JOIN destinations d ON d.id = destination`;
const SELECT = `${SELECT_ANY} WHERE died IS NULL`;

/**
 * The SQL condition for a mapping whose key no target in `private` or `local` has. Such a mapping
 * is called loose, and must be ended or given a nameless target.
 */
export const HAS_NO_OWN_TARGET = `NOT EXISTS (SELECT 1 FROM targets
  WHERE given_as = mappings.plain_b33 AND died IS NULL AND ${IS_OWN})`;

function mappingOf({ b33, secret, clientKey, auth, bytes }: Row): EncryptedSite {
  const destination = bytes && decodeDestination(bytes);
  return { b33: unpackB33(b33), secret: secret && fromUtf8(secret), clientKey, auth, destination };
}

export function allMappings(db: Connection): EncryptedSite[] {
  return db.all<Row>(`${SELECT} ORDER BY mappings.plain_b33`).map(mappingOf);
}

export function findMapping(db: Connection, plain: string | null): EncryptedSite | null {
  const row = db.row<Row>(`${SELECT} AND mappings.plain_b33 = ?`, plain);
  return row ? mappingOf(row) : null;
}

/** The key's newest mapping, even if the user has removed it since. */
export function lastMapping(db: Connection, plain: string | null): EncryptedSite | null {
  const sql = `${SELECT_ANY} WHERE mappings.plain_b33 = ? ORDER BY mappings.id DESC LIMIT 1`;
  const row = db.row<Row>(sql, plain);
  return row ? mappingOf(row) : null;
}

/** A mapping's row, alive or not. */
export function mappingVersion(db: Connection, id: number): EncryptedSite {
  return mappingOf(db.row<Row>(`${SELECT_ANY} WHERE mappings.id = ?`, id)!);
}

/**
 * The targets, alive or not, that have the key `?1`: those given as its b33, and those whose
 * destination contains it.
 */
const WITH_KEY = `SELECT name, born, died FROM targets WHERE given_as = ?1
  UNION ALL SELECT name, t.born, died FROM destinations d CROSS JOIN targets t ON destination = d.id
  WHERE key_prefix = ?2 AND plain_b33 = ?1 AND name IS NOT NULL`;

/** The names that lead to the key, and did not do so when step `since` had ended. */
export function namesGainedSince(db: Connection, plain: string, since: number): string[] {
  return db.column(
    `SELECT name FROM (${WITH_KEY}) WHERE died IS NULL AND name IS NOT NULL
     EXCEPT SELECT name FROM (${WITH_KEY}) WHERE born <= ?3 AND (died IS NULL OR died > ?3)`,
    plain,
    b33Prefix(plain),
    since,
  );
}

/** The book's names for the site: by its key, or by the hash of its proven destination. */
export function namesOfSite(db: Connection, { b33, destination }: EncryptedSite): string[] {
  const byHash = db.column<string>(
    "SELECT name FROM targets WHERE given_as = ? AND died IS NULL AND name IS NOT NULL",
    destination && siteOfDestination(destination).b32,
  );
  return [...new Set([...namesGainedSince(db, plainB33(b33), 0), ...byHash])];
}

/** Whether the key had no mapping before this step. */
export function isNewMapping(step: Step, b33: B33): boolean {
  return !step.db.has(
    "SELECT 1 FROM mappings WHERE plain_b33 = ?1 AND born < ?2 AND coalesce(died, ?2) = ?2",
    plainB33(b33),
    step.id,
  );
}

/** `first`, with its blanks filled from `second`. */
function merged(first: EncryptedSite, second: EncryptedSite): EncryptedSite {
  // A b33 without flags can be derived from the destination alone, so it does not prove that the
  // site needs no credentials.
  const flagged = first.b33.needsKey || first.b33.needsSecret ? first.b33 : second.b33;
  return {
    b33: {
      ...flagged,
      // Keep a flag of `second` if `second` also has the secret or client key that the flag asks
      // for.
      needsSecret: flagged.needsSecret || second.b33.needsSecret && second.secret !== null,
      needsKey: flagged.needsKey || second.b33.needsKey && second.clientKey !== null,
    },
    destination: first.destination ?? second.destination,
    secret: first.secret ?? second.secret,
    clientKey: first.clientKey ?? second.clientKey,
    auth: first.auth ?? second.auth,
  };
}

/** Stores a mapping. Where both the given and the stored one have a value, `prefer` decides. */
export function saveMapping(
  step: Step,
  given: EncryptedSite,
  prefer: "given" | "stored",
): "added" | "changed" | "unchanged" {
  const key = siteOf({ kind: "b33", b33: given.b33 });
  const stored = findMapping(step.db, key.plainB33);
  const rowOf = ({ b33, destination, secret, clientKey, auth }: EncryptedSite) => ({
    plain_b33: key.plainB33,
    b33: encodeB33(b33),
    destination: destination && learnDestination(step, siteOfDestination(destination), "private"),
    secret: secret ? utf8(secret) : null,
    client_key: clientKey,
    auth,
  });
  const row = rowOf(
    !stored ? given : prefer === "given" ? merged(given, stored) : merged(stored, given),
  );
  if (stored && JSON.stringify(rowOf(stored)) === JSON.stringify(row)) return "unchanged";
  step.end("mappings", "plain_b33 = ?", key.plainB33);
  step.insert("mappings", row);
  keepAddress(step, key, "user");
  return stored ? "changed" : "added";
}

/**
 * Keeps each mapping that has lost its last target in `private` and `local`, by giving it a
 * nameless target.
 */
export function keepLooseMappings(step: Step): void {
  const loose = `SELECT b33 FROM mappings WHERE died IS NULL AND ${HAS_NO_OWN_TARGET}`;
  for (const b33 of step.db.column<string>(loose)) {
    keepAddress(step, siteOf({ kind: "b33", b33: unpackB33(b33) }), "user");
  }
}

/**
 * Ends each mapping whose last target the user has removed. If another name still needs the
 * mapping's secret or client key, the mapping gets a nameless target instead, and stays until the
 * user removes that target too.
 */
export function endLooseMappings(step: Step): void {
  const withCredentials = step.db.column<string>(
    `SELECT b33 FROM mappings WHERE died IS NULL AND ${HAS_NO_OWN_TARGET}
     AND coalesce(secret, client_key) IS NOT NULL AND NOT EXISTS (
       SELECT 1 FROM targets WHERE given_as = mappings.plain_b33 AND died = ? AND name IS NULL)`,
    step.id,
  );
  for (const b33 of withCredentials) {
    const site = siteOf({ kind: "b33", b33: unpackB33(b33) });
    if (namesGainedSince(step.db, site.plainB33!, 0).length > 0) keepAddress(step, site, "user");
  }
  step.end("mappings", HAS_NO_OWN_TARGET);
}

/** The b32 and b33 addresses whose destination is missing or unproven. */
export function incompleteAddresses(db: Connection): string[] {
  return db.column(
    `SELECT coalesce(m.b33, t.b33, given_as)
     FROM targets t LEFT JOIN mappings m ON m.plain_b33 = given_as AND m.died IS NULL
     WHERE given_as IS NOT NULL AND t.died IS NULL
       AND coalesce(t.destination, m.destination) IS NULL
     GROUP BY given_as`,
  );
}
