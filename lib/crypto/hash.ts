import { nodeCrypto } from "../runtime.ts";

export type HashName = "sha1" | "sha256" | "sha384" | "sha512";

/** Hashes the parts as one message. Text counts as UTF-8. */
export function digest(name: HashName, ...parts: (Uint8Array | string)[]): Uint8Array {
  const hash = nodeCrypto().createHash(name);
  for (const part of parts) hash.update(part);
  const { buffer, byteOffset, length } = hash.digest();
  return new Uint8Array(buffer, byteOffset, length);
}

export function sha256(...parts: (Uint8Array | string)[]): Uint8Array {
  return digest("sha256", ...parts);
}
