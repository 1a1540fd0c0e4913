/** Which names depend on an encrypted site's secret or client key. */
import { plainB33 } from "../../lib/address/b33.ts";
import { destinationB32 } from "../../lib/address/b32.ts";
import type { Connection } from "../store/connection.ts";
import { LookupRows } from "../store/lookup_rows.ts";
import type { EncryptedSite } from "../store/mappings.ts";
import { lookUp } from "./lookup.ts";

export function hasCredentials({ secret, clientKey }: EncryptedSite): boolean {
  return secret !== null || clientKey !== null;
}

/** The book's names for the site: by its key, or by the hash of its proven destination. */
export function namesOfSite(db: Connection, { b33, destination }: EncryptedSite): string[] {
  const rows = new LookupRows(db, "owner");
  const addresses = [plainB33(b33), ...destination ? [destinationB32(destination)] : []];
  const matches = addresses.flatMap((address) => lookUp(rows, address).matches);
  return [...new Set(matches.flatMap((match) => match.names))];
}
