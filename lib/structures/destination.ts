import { DSA_SHA1, ELGAMAL, findCryptoType, findSigType } from "../crypto/key_types.ts";
import { concatBytes, equalBytes } from "../encoding/bytes.ts";
import { type ByteReader, readWhole } from "../encoding/reader.ts";
import {
  type Certificate,
  KEY_CERTIFICATE,
  readCertificate,
  wrongCertificateLength,
} from "./certificate.ts";

/** KeysAndCert, which is both a Destination and a RouterIdentity. */
export interface Destination {
  /** The whole structure as it came. Its hash, and so its b32, covers the padding too. */
  readonly bytes: Uint8Array;
  readonly certificate: Certificate;
  readonly sigType: number;
  readonly cryptoType: number;
  /** Null when the type is unknown, and with it the key's length. */
  readonly signingKey: Uint8Array | null;
}

/** The room for both keys, before the certificate. */
export const KEYS_LENGTH = 384;
const SIGNING_KEY_ROOM = 128;

export function readDestination(reader: ByteReader): Destination {
  const start = reader.offset;
  const keys = reader.bytes(KEYS_LENGTH, "destination's keys");
  const certificate = readCertificate(reader);
  const { type, payload } = certificate;
  const keyed = type === KEY_CERTIFICATE;
  const sigType = keyed ? payload[0] << 8 | payload[1] : DSA_SHA1;
  const cryptoType = keyed ? payload[2] << 8 | payload[3] : ELGAMAL;

  let signingKey: Uint8Array | null = null;
  const length = findSigType(sigType)?.publicLength;
  if (length !== undefined) {
    // A long key spills into the certificate even beside a short encryption key.
    const excess = Math.max(0, length - SIGNING_KEY_ROOM);
    const due = 4 + excess;
    if (keyed && (findCryptoType(cryptoType) ? payload.length !== due : payload.length < due)) {
      throw wrongCertificateLength(certificate, String(due));
    }
    signingKey = keys.subarray(KEYS_LENGTH - length + excess);
    if (excess > 0) signingKey = concatBytes([signingKey, payload.subarray(4, due)]);
  }
  return { bytes: reader.since(start), certificate, sigType, cryptoType, signingKey };
}

/** Decodes exactly one destination, or router identity. */
export function decodeDestination(bytes: Uint8Array): Destination {
  return readWhole(bytes, "destination", readDestination);
}

/** The encryption key, which in a destination is usually filler. Null for an unknown type. */
export function encryptionKey({ bytes, cryptoType }: Destination): Uint8Array | null {
  const type = findCryptoType(cryptoType);
  return type ? bytes.subarray(0, type.publicLength) : null;
}

/** Whether the destination has this signing key. Others may have it too: anyone can copy a key. */
export function holdsKey(
  { sigType, signingKey }: Destination,
  key: { readonly sigType: number; readonly publicKey: Uint8Array },
): boolean {
  return sigType === key.sigType && signingKey !== null && equalBytes(signingKey, key.publicKey);
}
