/** Red25519: Ed25519 whose private key is a bare scalar, so that keys can be blinded. */
import { ed25519 } from "@noble/curves/ed25519.js";
import { bytesToNumberLE } from "@noble/curves/utils.js";
import { concatBytes, randomBytes } from "../encoding/bytes.ts";
import { badInput } from "../errors.ts";
import { digest } from "./hash.ts";

const { BASE, Fn } = ed25519.Point;

/** Reduces little-endian bytes of any length to a scalar. */
export function toScalar(bytes: Uint8Array): bigint {
  return Fn.create(bytesToNumberLE(bytes));
}

export function generateRed25519Key(): Uint8Array {
  return Fn.toBytes(toScalar(randomBytes(64)));
}

export function red25519PublicKey(privateKey: Uint8Array): Uint8Array {
  const scalar = toScalar(privateKey);
  if (scalar === 0n) throw badInput("bad_key", "the Red25519 private key is zero");
  return BASE.multiply(scalar).toBytes();
}

/**
 * Signs as the routers do. The Red25519 specification also hashes a label and
 * the message's length, but no router does, and none would accept the result.
 */
export function signRed25519(privateKey: Uint8Array, data: Uint8Array): Uint8Array {
  const publicKey = red25519PublicKey(privateKey);
  const nonce = toScalar(digest("sha512", randomBytes(80), publicKey, data));
  const commitment = BASE.multiply(nonce).toBytes();
  const challenge = toScalar(digest("sha512", commitment, publicKey, data));
  const proof = Fn.add(nonce, Fn.mul(challenge, toScalar(privateKey)));
  return concatBytes([commitment, Fn.toBytes(proof)]);
}
