/** The long addresses of encrypted sites: https://geti2p.net/spec/b32encrypted */
import { isBlindable, RED25519, sigTypeName } from "../crypto/key_types.ts";
import { isPublicKey } from "../crypto/verify.ts";
import { decodeBase32, encodeBase32 } from "../encoding/base32.ts";
import { badInput, type I2pError, refused } from "../errors.ts";
import { nodeZlib } from "../runtime.ts";
import type { Destination } from "../structures/destination.ts";
import { B32_SUFFIX, b32Label, wrongB32Length } from "./b32.ts";

/** What a client must have, besides the address, to reach an encrypted site. */
export interface B33Flags {
  readonly needsSecret: boolean;
  readonly needsKey: boolean;
}

/** What a b33 address holds. */
export interface B33 extends B33Flags {
  readonly sigType: number;
  readonly blindedSigType: number;
  readonly publicKey: Uint8Array;
}

const TWO_BYTE_TYPES = 1;
const NEEDS_SECRET = 2;
const NEEDS_KEY = 4;
const KEY_LENGTH = 32;
const B33_LENGTH = 56;

export const NO_FLAGS: B33Flags = { needsSecret: false, needsKey: false };

/**
 * Hides the checksum in the first three bytes, or takes it out again. `rest` is the bytes after
 * them. A caller that has those saves a view, which costs more than the checksum does.
 */
function toggleChecksum(data: Uint8Array, rest: Uint8Array = data.subarray(3)): Uint8Array {
  const checksum = nodeZlib().crc32(rest);
  for (let i = 0; i < 3; i++) data[i] ^= checksum >>> 8 * i;
  return data;
}

/** Encodes a b33 address. Java I2P cannot read the form with `twoByteTypes`. */
export function encodeB33(b33: B33, options: { twoByteTypes?: boolean } = {}): string {
  const { sigType, blindedSigType, publicKey } = b33;
  if (!isBlindable(sigType) || blindedSigType !== RED25519 || publicKey.length !== KEY_LENGTH) {
    throw notBlindable(sigType);
  }
  const flags = (b33.needsSecret ? NEEDS_SECRET : 0) | (b33.needsKey ? NEEDS_KEY : 0);
  const head = options.twoByteTypes
    ? [flags | TWO_BYTE_TYPES, 0, sigType, 0, blindedSigType]
    : [flags, sigType, blindedSigType];
  const data = new Uint8Array(head.length + KEY_LENGTH);
  data.set(head);
  data.set(publicKey, head.length);
  return encodeBase32(toggleChecksum(data, options.twoByteTypes ? undefined : publicKey)) +
    B32_SUFFIX;
}

/** Decodes a b33 address, with or without its suffix. One that cannot be blinded is refused. */
export function decodeB33(address: string): B33 {
  return checkOnCurve(unpackB33(address));
}

/** {@link decodeB33} without its costly last check, which a stored key has passed already. */
export function unpackB33(address: string): B33 {
  const label = b32Label(address);
  if (label.length < B33_LENGTH || [1, 3, 6].includes(label.length % 8)) {
    throw wrongB32Length(label);
  }
  const data = toggleChecksum(decodeBase32(label));
  const flags = data[0];
  const wide = (flags & TWO_BYTE_TYPES) !== 0;
  const sigType = wide ? data[1] << 8 | data[2] : data[1];
  const blindedSigType = wide ? data[3] << 8 | data[4] : data[2];
  const publicKey = data.subarray(wide ? 5 : 3);

  // The checksum has no bytes of its own: a wrong one shows only as a senseless header.
  const faults = [
    flags > 7 && "it sets reserved flags",
    !isBlindable(sigType) && `its signature type ${sigType} cannot be blinded`,
    blindedSigType !== RED25519 && `its blinded signature type is ${blindedSigType}, not 11`,
  ].filter(Boolean);
  if (faults.length === 1) {
    throw badInput("b33_unsupported", `the b33's checksum is wrong, or ${faults[0]}`);
  }
  if (faults.length === 0 && publicKey.length === KEY_LENGTH) {
    const needsSecret = (flags & NEEDS_SECRET) !== 0;
    return { sigType, blindedSigType, publicKey, needsSecret, needsKey: (flags & NEEDS_KEY) !== 0 };
  }
  if (faults.length === 0 || label.length !== B33_LENGTH) throw wrongB32Length(label);
  throw badInput("b33_checksum", "the b33's checksum is wrong: look for a mistyped character");
}

export function checkOnCurve(b33: B33): B33 {
  if (isPublicKey(b33.sigType, b33.publicKey)) return b33;
  throw badInput("b33_not_on_curve", "the b33's key is not on the curve, so it cannot be blinded");
}

/** The b33 of a destination. Only signature types 7 and 11 have one. */
export function destinationB33(destination: Destination, flags: Partial<B33Flags> = {}): B33 {
  const { sigType, signingKey } = destination;
  if (!isBlindable(sigType) || !signingKey) throw notBlindable(sigType);
  const { needsSecret = false, needsKey = false } = flags;
  return { sigType, blindedSigType: RED25519, publicKey: signingKey, needsSecret, needsKey };
}

/** The address without flags, which is the same for every b33 of one key. */
export function plainB33(b33: B33): string {
  return encodeB33({ ...b33, ...NO_FLAGS });
}

/** The flagless b33 address of a destination, or null where its type has none. */
export function plainB33Of(destination: Destination): string | null {
  return isBlindable(destination.sigType) ? encodeB33(destinationB33(destination)) : null;
}

function notBlindable(sigType: number): I2pError {
  return refused(
    "not_blindable",
    `a key of signature type ${sigType} (${sigTypeName(sigType)}) has no b33: ` +
      "only Ed25519 (7) and Red25519 (11) keys can be blinded, to type 11",
  );
}
