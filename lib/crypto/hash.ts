import { nodeCrypto } from "../runtime.ts";

export type HashName = "sha1" | "sha256" | "sha384" | "sha512";

/** Hashes the parts as one message. Text counts as UTF-8. */
export function digest(name: HashName, ...parts: (Uint8Array | string)[]): Uint8Array {
  // By way of hex, the runtime hashes one part in half the time that it takes to make a Buffer.
  if (parts.length === 1) return Uint8Array.fromHex(nodeCrypto().hash(name, parts[0]));
  const hash = nodeCrypto().createHash(name);
  for (const part of parts) hash.update(part);
  const { buffer, byteOffset, length } = hash.digest();
  return new Uint8Array(buffer, byteOffset, length);
}

export function sha256(...parts: (Uint8Array | string)[]): Uint8Array {
  return digest("sha256", ...parts);
}
