/** The files that hold a destination: a bare one, a key file or a LeaseSet. */
import type { B33 } from "../address/b33.ts";
import type { ClientAuth } from "../address/credentials.ts";
import { decodePastedBase64 } from "../encoding/base64.ts";
import { decodeText } from "../encoding/text.ts";
import { attempt, badInput, I2pError, refused } from "../errors.ts";
import { decodeDestination, type Destination } from "./destination.ts";
import { decodeKeyFile, type KeyFile, verifyKeyFile } from "./key_file.ts";
import { blindsTo, decryptLeaseSet, type SiteAccess } from "./lease_set_encryption.ts";
import { decodeStructure, guessKind, type StructureKind, verifyStructure } from "./structure.ts";

export type BinaryKind = "destination" | "keyfile" | StructureKind;

/** What the bytes are, or for damaged ones what they are most like. */
export function recognise(bytes: Uint8Array): BinaryKind {
  const fits = (read: () => unknown): boolean => !(attempt(read) instanceof I2pError);
  if (fits(() => decodeDestination(bytes))) return "destination";
  // A key file's private keys are any bytes, so a LeaseSet of the right length reads as one.
  if (fits(() => verifyKeyFile(decodeKeyFile(bytes), 0))) return "keyfile";
  const kind = guessKind(bytes);
  return fits(() => decodeStructure(bytes, kind)) || !fits(() => decodeKeyFile(bytes))
    ? kind
    : "keyfile";
}

/** Reads a key file as routers save it, or in base64 as SAM gives it. */
export function readKeyFile(bytes: Uint8Array): KeyFile {
  const text = decodeText(bytes);
  return decodeKeyFile(text === null ? bytes : decodePastedBase64(text));
}

/** A destination from a file. `verified` says that the file proved it by a signature or its key. */
export interface FoundDestination<Site> {
  readonly destination: Destination;
  readonly verified: boolean;
  /** For an encrypted LeaseSet: the site whose it is, and the scheme that let us in. */
  readonly site?: Site;
  readonly auth?: ClientAuth | null;
}

/** Gives a file's destination, if the file verifies. An encrypted LeaseSet is tried on `sites`. */
export function readAddressFile<Site extends SiteAccess & { readonly b33: B33 }>(
  bytes: Uint8Array,
  sites: readonly Site[],
  at: number,
): FoundDestination<Site> {
  const kind = recognise(bytes);
  if (kind === "destination") return { destination: decodeDestination(bytes), verified: false };
  if (kind === "keyfile") {
    const file = decodeKeyFile(bytes);
    // A lapsed offline key still shows whose destination this is.
    verifyKeyFile(file, 0);
    return { destination: file.destination, verified: true };
  }
  const structure = decodeStructure(bytes, kind);
  if (structure.kind === "routerinfo") {
    throw badInput("bad_address", "this is a RouterInfo, which describes a router and not a site");
  }
  verifyStructure(structure, at);
  if (structure.kind !== "encryptedleaseset") {
    return { destination: structure.destination, verified: true };
  }
  const site = sites.find((one) => blindsTo(one, structure));
  if (!site) {
    throw refused(
      "wrong_b33_or_secret",
      "wrong b33 or secret: no b33 given or in the book blinds to this LeaseSet's key",
    );
  }
  const { inner, auth } = decryptLeaseSet(structure, site, at);
  return { destination: inner.destination, verified: true, site, auth };
}
