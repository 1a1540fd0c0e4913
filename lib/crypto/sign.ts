import { invert, pow } from "@noble/curves/abstract/modular.js";
import { ed25519 } from "@noble/curves/ed25519.js";
import { p256, p384, p521 } from "@noble/curves/nist.js";
import { bytesToNumberBE, numberToVarBytesBE } from "@noble/curves/utils.js";
import type { KeyObject } from "node:crypto";
import { badInput, I2pError } from "../errors.ts";
import { nodeCrypto } from "../runtime.ts";
import type { SigType } from "./key_types.ts";
import { signRed25519 } from "./red25519.ts";
import { base64url, dsaPrivateKeyObject } from "./runtime_keys.ts";
import { workingSigType } from "./verify.ts";

/** A private signing key in I2P's own form, with its type. */
export interface Signer {
  readonly sigType: number;
  readonly privateKey: Uint8Array;
}

/** noble's curve for an ECDSA type. */
function ecdsaCurve(type: SigType): typeof p256 {
  return [p256, p384, p521][type.code - 1];
}

/** Signs with a key of types 0-8 or 11. */
export function sign({ sigType, privateKey }: Signer, data: Uint8Array): Uint8Array {
  const type = workingSigType(sigType);
  try {
    if (privateKey.length !== type.privateLength) throw new RangeError();
    if (type.family === "reddsa") return signRed25519(privateKey, data);
    if (type.family === "eddsa") return ed25519.sign(data, privateKey);
    if (type.family === "ecdsa") return ecdsaCurve(type).sign(data, privateKey);
    const key = type.family === "dsa" ? dsaPrivateKeyObject(privateKey) : rsaKeyObject(privateKey);
    return new Uint8Array(nodeCrypto().sign(type.hash, data, { key, dsaEncoding: "ieee-p1363" }));
  } catch (error) {
    if (error instanceof I2pError) throw error;
    throw badInput("bad_key", `the bytes given are not a private key of type ${type.name}`);
  }
}

/** I2P keeps only the modulus and the private exponent, and the runtime wants the primes too. */
function rsaKeyObject(privateKey: Uint8Array): KeyObject {
  const n = bytesToNumberBE(privateKey.subarray(0, privateKey.length / 2));
  const d = bytesToNumberBE(privateKey.subarray(privateKey.length / 2));
  const e = 65537n;
  const p = findFactor(n, e * d - 1n);
  const q = n / p;
  const numbers = { n, e, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: invert(q, p) };
  const fields = Object.entries(numbers).map(([k, v]) => [k, base64url(numberToVarBytesBE(v))]);
  const key = { kty: "RSA", ...Object.fromEntries(fields) };
  return nodeCrypto().createPrivateKey({ key, format: "jwk" });
}

/** A square root of 1 other than ±1 gives a factor away (NIST SP 800-56B, appendix C). */
function findFactor(n: bigint, order: bigint): bigint {
  let odd = order;
  while (odd % 2n === 0n) odd /= 2n;
  for (let base = 2n; base < 100n && pow(base, order, n) === 1n; base++) {
    let root = pow(base, odd, n);
    while (root * root % n !== 1n) root = root * root % n;
    if (root === 1n || root === n - 1n) continue;
    let [a, b] = [n, root - 1n];
    while (b !== 0n) [a, b] = [b, a % b];
    return a;
  }
  throw new RangeError();
}
