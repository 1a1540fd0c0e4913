/** The 40 bits by which hashes and keys are indexed: eight characters of their base32. */

function fiveBytes(bytes: Uint8Array, at: number): number {
  return bytes[at] * 2 ** 32 + bytes[at + 1] * 2 ** 24 +
    (bytes[at + 2] << 16 | bytes[at + 3] << 8 | bytes[at + 4]);
}

export function hashPrefix(hash: Uint8Array): number {
  return fiveBytes(hash, 0);
}

/** From the third byte on, which in a b33 is where a character starts. */
export function keyPrefix(key: Uint8Array): number {
  return fiveBytes(key, 2);
}

/** The same two, read straight from a b32 or a b33 in lower case. */
export function addressPrefix(address: string, isB33: boolean): number {
  let prefix = 0;
  for (let at = isB33 ? 8 : 0, end = at + 8; at < end; at++) {
    const code = address.charCodeAt(at);
    prefix = prefix * 32 + code - (code >= 0x61 ? 0x61 : 0x32 - 26);
  }
  return prefix;
}
