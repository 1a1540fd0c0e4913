/**
 * SU3's signatures, over data that comes in pieces. RSA pads the bare hash, with no DigestInfo,
 * and type 8 is plain Ed25519 over the SHA-512 hash, not RFC 8032's Ed25519ph.
 */
import type { KeyObject } from "node:crypto";
import type { SigType } from "../crypto/key_types.ts";
import { equalBytes } from "../encoding/bytes.ts";
import { nodeCrypto } from "../runtime.ts";

const BY_SHAPE: Record<string, number | undefined> = {
  "dsa 1024": 0,
  "ec prime256v1": 1,
  "ec secp384r1": 2,
  "ec secp521r1": 3,
  "rsa 2048": 4,
  "rsa 3072": 5,
  "rsa 4096": 6,
  "ed25519": 8,
};

/** The SU3 signature type of a key, if it has one. */
export function sigTypeOfKey(key: KeyObject): number | undefined {
  const { namedCurve, modulusLength } = key.asymmetricKeyDetails ?? {};
  return BY_SHAPE[[key.asymmetricKeyType, namedCurve ?? modulusLength].join(" ").trim()];
}

export interface StreamSignature<Finish> {
  update(data: Uint8Array): void;
  readonly finish: Finish;
}

/** DSA and ECDSA sign a bare hash anyway, so their ordinary form is the raw one. */
function isOrdinary(type: SigType): boolean {
  return type.family === "dsa" || type.family === "ecdsa";
}

export function streamVerifier(
  type: SigType,
  key: KeyObject,
): StreamSignature<(signature: Uint8Array) => boolean> {
  const { createHash, createVerify, publicDecrypt, verify } = nodeCrypto();
  const stream = isOrdinary(type) ? createVerify(type.hash) : createHash(type.hash);
  return {
    update: (data) => void stream.update(data),
    finish(signature) {
      try {
        if ("verify" in stream) return stream.verify({ key, dsaEncoding: "ieee-p1363" }, signature);
        return type.family === "rsa"
          ? equalBytes(publicDecrypt(key, signature), stream.digest())
          : verify(null, stream.digest(), key, signature);
      } catch {
        // Such as RSA padding that is not PKCS #1.
        return false;
      }
    },
  };
}

export function streamSigner(type: SigType, key: KeyObject): StreamSignature<() => Uint8Array> {
  const { createHash, createSign, privateEncrypt, sign } = nodeCrypto();
  const stream = isOrdinary(type) ? createSign(type.hash) : createHash(type.hash);
  return {
    update: (data) => void stream.update(data),
    finish() {
      if ("sign" in stream) return stream.sign({ key, dsaEncoding: "ieee-p1363" });
      const hash = stream.digest();
      return type.family === "rsa" ? privateEncrypt(key, hash) : sign(null, hash, key);
    },
  };
}
