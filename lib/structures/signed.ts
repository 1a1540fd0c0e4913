import { notVerifiable, verifySignature } from "../crypto/verify.ts";
import type { ByteReader } from "../encoding/reader.ts";
import type { ByteWriter } from "../encoding/writer.ts";
import { refused } from "../errors.ts";
import type { Destination } from "./destination.ts";

/** A public signing key with its type. */
export interface SigningKey {
  readonly sigType: number;
  readonly publicKey: Uint8Array;
}

/**
 * How one signed structure is laid out, up to its signature. Reading keeps
 * every bit, so that what is written again is what was signed.
 */
export interface Layout<Body> {
  readonly name: string;
  /** The netDb type byte that is signed before the body, but not stored with it. */
  readonly storeType?: number;
  read(reader: ByteReader): Body;
  write(writer: ByteWriter, body: Body): void;
  /** The long-term key, which signs the structure or its offline block. */
  owner(body: Body): SigningKey;
}

export function signingKeyOf({ sigType, signingKey }: Destination): SigningKey {
  if (!signingKey) throw notVerifiable(sigType);
  return { sigType, publicKey: signingKey };
}

export function checkSignature(
  key: SigningKey,
  data: Uint8Array,
  signature: Uint8Array,
  what: string,
): void {
  if (verifySignature(key.sigType, key.publicKey, data, signature)) return;
  throw refused("bad_signature", `bad signature: ${what} does not verify`);
}
