/** The files that hold a destination: a bare one, a key file or a LeaseSet. */
import type { B33 } from "../address/b33.ts";
import type { ClientAuth } from "../address/credentials.ts";
import { decodeText } from "../encoding/text.ts";
import { attempt, badInput, type ErrorReport, I2pError, refused } from "../errors.ts";
import { decodeBase64File } from "./base64_file.ts";
import { decodeDestination, type Destination } from "./destination.ts";
import { type KeyFile, leadingKeyFile, verifyKeyFile } from "./key_file.ts";
import { blindsTo, decryptLeaseSet, type SiteAccess } from "./lease_set_encryption.ts";
import { recognise } from "./recognise.ts";
import { decodeStructure, verifyStructure } from "./structure.ts";

function binaryOf(bytes: Uint8Array): Uint8Array {
  const text = decodeText(bytes);
  return text === null ? bytes : decodeBase64File(text);
}

/** Whether the text is a whole private key file in base64, alone or below its destination. */
export function isKeyFileText(text: string): boolean {
  const bytes = attempt(() => decodeBase64File(text));
  if (bytes instanceof I2pError) return bytes.code === "key_mismatch";
  return recognise(bytes) === "keyfile" &&
    !(attempt(() => leadingKeyFile(bytes)) instanceof I2pError);
}

/** Reads a key file as routers save it, or in any of the text forms that tools write. */
export function readKeyFile(input: Uint8Array): KeyFile {
  const bytes = binaryOf(input);
  const { file, warnings } = leadingKeyFile(bytes);
  // Private keys are any bytes, so every long file would pass for a key file with more after it.
  if (warnings.length === 0 || recognise(bytes) === "keyfile") return file;
  throw badInput("trailing_bytes", "this is not a key file: it does not start with a key pair");
}

/** A destination from a file. `verified` says that the file proved it by a signature or its key. */
export interface FoundDestination<Site> {
  readonly destination: Destination;
  readonly verified: boolean;
  /** What is odd about the file. The destination's own faults are `destinationWarnings`. */
  readonly warnings: ErrorReport[];
  /** For an encrypted LeaseSet: the site whose it is, and the scheme that let us in. */
  readonly site?: Site;
  readonly auth?: ClientAuth | null;
}

/** Gives a file's destination, if the file verifies. An encrypted LeaseSet is tried on `sites`. */
export function readAddressFile<Site extends SiteAccess & { readonly b33: B33 }>(
  input: Uint8Array,
  sites: readonly Site[],
  at: number,
): FoundDestination<Site> {
  const bytes = binaryOf(input);
  const kind = recognise(bytes);
  if (kind === null) {
    throw badInput(
      "unrecognised",
      "this is no destination, key file or LeaseSet",
      "inspect",
    );
  }
  if (kind === "destination") {
    return { destination: decodeDestination(bytes), verified: false, warnings: [] };
  }
  if (kind === "keyfile") {
    const { file, warnings } = leadingKeyFile(bytes);
    // A lapsed offline key still shows whose destination this is.
    verifyKeyFile(file, 0);
    return { destination: file.destination, verified: true, warnings };
  }
  const structure = decodeStructure(bytes, kind);
  if (structure.kind === "routerinfo") {
    throw badInput("bad_address", "this is a RouterInfo, which describes a router and not a site");
  }
  verifyStructure(structure, at);
  if (structure.kind !== "encryptedleaseset") {
    return { destination: structure.destination, verified: true, warnings: [] };
  }
  const site = sites.find((one) => blindsTo(one, structure));
  if (!site) {
    throw refused(
      "wrong_b33_or_secret",
      "wrong b33 or secret: no b33 given or in the book blinds to this LeaseSet's key",
    );
  }
  const { inner, auth } = decryptLeaseSet(structure, site, at);
  return { destination: inner.destination, verified: true, warnings: [], site, auth };
}
