import { decodeB33, encodeB33, plainB33 } from "../../lib/address/b33.ts";
import { NO_CREDENTIALS, parseCredentials } from "../../lib/address/credentials.ts";
import { readAddressFile } from "../../lib/structures/address_file.ts";
import type { AddOptions, AddressBook, AddResult } from "../../db/mod.ts";

/**
 * Adds the destination in a key file or a LeaseSet, if the file verifies at the time `options.at`.
 * An encrypted LeaseSet is opened with `options.b33`, or else with the book's encrypted site whose
 * blinded key matches. This is no method of the book, so that the book loads no curve code.
 */
export function addFile(
  book: AddressBook,
  name: string | null,
  bytes: Uint8Array,
  options: AddOptions & { readonly at?: number } = {},
): AddResult {
  const { secret, clientKey } = parseCredentials(options);
  const stored = book.encryptedSites();
  const b33 = options.b33 ? decodeB33(options.b33.trim()) : null;
  const known = b33
    ? [{ ...stored.find((site) => plainB33(site.b33) === plainB33(b33)) ?? NO_CREDENTIALS, b33 }]
    : stored;
  const sites = known.map((site) => ({
    b33: site.b33,
    secret: secret ?? site.secret,
    clientKey: clientKey ?? site.clientKey,
  }));
  const { destination, verified, site, auth, warnings } = readAddressFile(
    bytes,
    sites,
    options.at ?? Date.now(),
  );
  const opened = site && { b33: encodeB33(site.b33), auth: auth ?? undefined };
  const result = book.add(name, destination, { ...options, verified, ...opened });
  const further = warnings.filter(({ code }) => !result.warnings.some((one) => one.code === code));
  return { ...result, warnings: [...further, ...result.warnings] };
}
