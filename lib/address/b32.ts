import { sha256 } from "../crypto/hash.ts";
import { decodeBase32, encodeBase32 } from "../encoding/base32.ts";
import { badInput } from "../errors.ts";
import type { Destination } from "../structures/destination.ts";

export const B32_SUFFIX = ".b32.i2p";
export const B32_LENGTH = 52;

/** An address without its `.b32.i2p`. */
export function b32Label(address: string): string {
  return address.slice(-8).toLowerCase() === B32_SUFFIX ? address.slice(0, -8) : address;
}

export function encodeB32(hash: Uint8Array): string {
  return encodeBase32(hash) + B32_SUFFIX;
}

/** The hash in a b32 address, given with or without its suffix. */
export function decodeB32(address: string): Uint8Array {
  const label = b32Label(address);
  if (label.length !== B32_LENGTH) throw wrongB32Length(label);
  return decodeBase32(label);
}

export function wrongB32Length(label: string): Error {
  return badInput(
    "b32_length",
    `the address has the wrong length: ${label.length} characters, ` +
      "where a b32 has 52 and a b33 has 56",
  );
}

/** The b32 address of a destination. */
export function destinationB32(destination: Destination): string {
  return encodeB32(sha256(destination.bytes));
}
