import { type I2pError, refused } from "../errors.ts";
import { nodeCrypto } from "../runtime.ts";
import { findSigType, type SigType, sigTypeName } from "./key_types.ts";
import { publicKeyObject } from "./runtime_keys.ts";

export function notVerifiable(sigType: number): I2pError {
  return refused(
    "not_verifiable",
    `signature type ${sigType} is ${sigTypeName(sigType)}, and is not verifiable`,
  );
}

/** The type, if it can be signed and verified. */
export function workingSigType(sigType: number): SigType {
  const type = findSigType(sigType);
  if (!type || type.family === "reserved") throw notVerifiable(sigType);
  return type;
}

/**
 * Verifies a signature of types 0-8 or 11, and throws `not_verifiable` for any other.
 *
 * Routers verify types 8 and 11 exactly as Ed25519: neither has a prefix in its hash.
 */
export function verifySignature(
  sigType: number,
  publicKey: Uint8Array,
  data: Uint8Array,
  signature: Uint8Array,
): boolean {
  const type = workingSigType(sigType);
  if (publicKey.length !== type.publicLength) return false;
  if (signature.length !== type.signatureLength) return false;
  const { verify } = nodeCrypto();
  try {
    const key = publicKeyObject(type, publicKey);
    return type.family === "eddsa" || type.family === "reddsa"
      ? verify(null, data, key, signature)
      : verify(type.hash, data, { key, dsaEncoding: "ieee-p1363" }, signature);
  } catch {
    // Bytes that are no key, or no signature, sign nothing.
    return false;
  }
}

/** Whether the bytes are a key at all, such as a point on the type's curve. */
export function isPublicKey(sigType: number, publicKey: Uint8Array): boolean {
  const type = workingSigType(sigType);
  try {
    publicKeyObject(type, publicKey);
    return true;
  } catch {
    return false;
  }
}
