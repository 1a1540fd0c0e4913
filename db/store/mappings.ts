/** What the book remembers of encrypted sites. */
import { type B33, unpackB33 } from "../../lib/address/b33.ts";
import type { ClientAuth, Credentials } from "../../lib/address/credentials.ts";
import { fromUtf8, utf8 } from "../../lib/encoding/bytes.ts";
import { decodeDestination, type Destination } from "../../lib/structures/destination.ts";
import type { Connection } from "./connection.ts";
import { pointerOf, pointTo } from "../../lib/address/site.ts";
import type { Step } from "./step.ts";
import { keepAddress, storeDestination } from "./targets.ts";

/** An encrypted site, with what it takes to reach it. `destination` is the proven one. */
export interface EncryptedSite extends Credentials {
  readonly b33: B33;
  readonly destination: Destination | null;
}

export const NO_CREDENTIALS: Credentials = { secret: null, clientKey: null, auth: null };

type Bytes = Uint8Array | null;
type Row = [b33: string, secret: Bytes, key: Bytes, auth: ClientAuth | null, destination: Bytes];

const SELECT = `SELECT b33, secret, client_key, auth, bytes
  FROM mappings m LEFT JOIN destinations d ON d.id = destination WHERE died IS NULL`;

function siteOf([b33, secret, clientKey, auth, bytes]: Row): EncryptedSite {
  const destination = bytes && decodeDestination(bytes);
  return { b33: unpackB33(b33), secret: secret && fromUtf8(secret), clientKey, auth, destination };
}

export function allSites(db: Connection): EncryptedSite[] {
  return db.all<Row>(`${SELECT} ORDER BY m.plain_b33`).map(siteOf);
}

export function findSite(db: Connection, plainB33: string | null): EncryptedSite | null {
  const row = db.row<Row>(`${SELECT} AND m.plain_b33 = ?`, plainB33);
  return row ? siteOf(row) : null;
}

/**
 * Stores what is given, and keeps what is not. Without `overwrite`, as for a file, only blanks
 * are filled.
 */
export function saveSite(
  step: Step,
  given: EncryptedSite,
  overwrite: boolean,
): "added" | "changed" | "unchanged" {
  const key = pointerOf({ kind: "b33", b33: given.b33 });
  const stored = findSite(step.db, key.plainB33);
  // One that this very step made is only what a list's entry implied, before its own record came.
  const isImplied = step.db.value(
    "SELECT 1 FROM mappings WHERE plain_b33 = ? GROUP BY plain_b33 HAVING min(born) = ?",
    key.plainB33,
    step.id,
  );
  const [first, second] = overwrite || isImplied || !stored
    ? [given, stored ?? given]
    : [stored, given];
  const rowOf = (site: EncryptedSite) => ({
    plain_b33: key.plainB33,
    b33: pointerOf({ kind: "b33", b33: site.b33 }).b33,
    destination: site.destination && storeDestination(step, pointTo(site.destination), false),
    secret: site.secret ? utf8(site.secret) : null,
    client_key: site.clientKey,
    auth: site.auth,
  });
  const row = rowOf({
    // The flagless form is what any destination's b33 looks like, so it says nothing of the flags.
    b33: first.b33.needsKey || first.b33.needsSecret ? first.b33 : second.b33,
    destination: first.destination ?? second.destination,
    secret: first.secret ?? second.secret,
    clientKey: first.clientKey ?? second.clientKey,
    auth: first.auth ?? second.auth,
  });
  if (stored && JSON.stringify(rowOf(stored)) === JSON.stringify(row)) return "unchanged";
  step.end("mappings", "plain_b33 = ?", key.plainB33);
  step.insert("mappings", row);
  keepAddress(step, key);
  return stored ? "changed" : "added";
}
