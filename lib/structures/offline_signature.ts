import type { ByteReader } from "../encoding/reader.ts";
import { ByteWriter } from "../encoding/writer.ts";
import { refused } from "../errors.ts";
import { signatureField, signingKeyField } from "./fields.ts";
import { checkSignature, type SigningKey } from "./signed.ts";

/** A transient key, and until when it may sign for the long-term one. */
export interface TransientKey extends SigningKey {
  readonly expires: number;
}

/** A transient key that the long-term key has signed. */
export interface OfflineSignature extends TransientKey {
  readonly signature: Uint8Array;
}

export function readOfflineSignature(reader: ByteReader, ownerSigType: number): OfflineSignature {
  const expires = reader.seconds("offline key's expiry");
  const sigType = reader.uint(2, "transient signature type");
  const publicKey = signingKeyField(sigType).read(reader);
  return { expires, sigType, publicKey, signature: signatureField(ownerSigType).read(reader) };
}

/** The bytes that the long-term key signs. */
export function encodeTransientKey({ expires, sigType, publicKey }: TransientKey): Uint8Array {
  const writer = new ByteWriter().seconds(expires, "offline key's expiry");
  signingKeyField(sigType).write(writer.uint(sigType, 2, "transient signature type"), publicKey);
  return writer.finish();
}

export function writeOfflineSignature(writer: ByteWriter, offline: OfflineSignature): void {
  writer.bytes(encodeTransientKey(offline)).bytes(offline.signature);
}

export function verifyOfflineSignature(
  offline: OfflineSignature,
  owner: SigningKey,
  at: number,
): void {
  checkSignature(owner, encodeTransientKey(offline), offline.signature, "the offline key");
  if (offline.expires >= at) return;
  const when = new Date(offline.expires).toISOString();
  throw refused("offline_key_expired", `the offline key expired at ${when}`);
}
