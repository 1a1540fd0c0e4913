/** The 40 bits by which hashes and keys are indexed: eight characters of their base32. */

function ofBytes(bytes: Uint8Array, at: number): number {
  return bytes[at] * 2 ** 32 + bytes[at + 1] * 2 ** 24 +
    (bytes[at + 2] << 16 | bytes[at + 3] << 8 | bytes[at + 4]);
}

function ofBase32(address: string, start: number): number {
  let prefix = 0;
  for (let at = start; at < start + 8; at++) {
    const code = address.charCodeAt(at);
    prefix = prefix * 32 + code - (code >= 0x61 ? 0x61 : 0x32 - 26);
  }
  return prefix;
}

export function hashPrefix(hash: Uint8Array): number {
  return ofBytes(hash, 0);
}

/**
 * The key's prefix starts at its third byte, which in a b33 falls on the start of a base32
 * character.
 */
export function keyPrefix(key: Uint8Array): number {
  return ofBytes(key, 2);
}

/** The hash's prefix, read straight from a b32 in lower case. */
export function b32Prefix(b32: string): number {
  return ofBase32(b32, 0);
}

/** The key's prefix, read straight from a b33 in lower case. */
export function b33Prefix(b33: string): number {
  return ofBase32(b33, 8);
}
