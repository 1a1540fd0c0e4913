/** Key blinding: https://geti2p.net/spec/encryptedleaseset */
import { ed25519 } from "@noble/curves/ed25519.js";
import { hkdf } from "@noble/hashes/hkdf.js";
import { sha256 as nobleSha256 } from "@noble/hashes/sha2.js";
import { utf8 } from "../encoding/bytes.ts";
import { badInput } from "../errors.ts";
import { sha256 } from "./hash.ts";
import { isBlindable, RED25519 } from "./key_types.ts";
import { red25519PublicKey, toScalar } from "./red25519.ts";
import type { Signer } from "./sign.ts";

const { Point } = ed25519;

/** An encrypted site's own public key, as its b33 holds it. */
export interface SiteKey {
  readonly sigType: number;
  readonly publicKey: Uint8Array;
}

/** Where an encrypted site's LeaseSet is found on one day. */
export interface Blinded {
  readonly blindedKey: Uint8Array;
  /** The key that the netDb stores it under. */
  readonly storeHash: Uint8Array;
  /** The point in the netDb whose nearest floodfills hold it. */
  readonly routingKey: Uint8Array;
}

export function deriveKeys(
  salt: Uint8Array,
  input: Uint8Array,
  label: string,
  length: number,
): Uint8Array {
  return hkdf(nobleSha256, input, salt, utf8(label), length);
}

function utcDay(time: number): string {
  return new Date(time).toISOString().slice(0, 10).replaceAll("-", "");
}

function hashKey(label: string, { sigType, publicKey }: SiteKey): Uint8Array {
  return sha256(label, publicKey, Uint8Array.of(0, sigType, 0, RED25519));
}

/** The day's blinding factor, which the specification calls alpha. */
function blindingFactor(site: SiteKey, time: number, secret: string | null): bigint {
  if (!isBlindable(site.sigType)) {
    throw badInput("not_blindable", `signature type ${site.sigType} cannot be blinded`);
  }
  const input = utf8(utcDay(time) + (secret ?? ""));
  return toScalar(deriveKeys(hashKey("I2PGenerateAlpha", site), input, "i2pblinding1", 64));
}

export function storeHashOf(blindedKey: Uint8Array, sigType: number = RED25519): Uint8Array {
  return sha256(Uint8Array.of(sigType >> 8, sigType), blindedKey);
}

/** Blinds a site's key for the UTC day of `time`. */
export function blind(site: SiteKey, time: number, secret: string | null = null): Blinded {
  const offset = Point.BASE.multiply(blindingFactor(site, time, secret));
  let blindedKey;
  try {
    blindedKey = Point.fromBytes(site.publicKey).add(offset).toBytes();
  } catch {
    throw badInput("b33_not_on_curve", "the key is not on the curve, so it cannot be blinded");
  }
  const storeHash = storeHashOf(blindedKey);
  return { blindedKey, storeHash, routingKey: sha256(storeHash, utcDay(time)) };
}

/** The private key that signs for the day's blinded key. */
export function blindSigner(signer: Signer, time: number, secret: string | null = null): Signer {
  const scalar = signer.sigType === RED25519
    ? toScalar(signer.privateKey)
    : ed25519.utils.getExtendedPublicKey(signer.privateKey).scalar;
  const site = { sigType: signer.sigType, publicKey: red25519PublicKey(Point.Fn.toBytes(scalar)) };
  const sum = Point.Fn.add(scalar, blindingFactor(site, time, secret));
  return { sigType: RED25519, privateKey: Point.Fn.toBytes(sum) };
}

/** What ties both layers' keys to knowledge of the site's own key. */
export function subcredential(site: SiteKey, blindedKey: Uint8Array): Uint8Array {
  return sha256("subcredential", hashKey("credential", site), blindedKey);
}
