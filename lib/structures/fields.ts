/** The fixed-size types of https://geti2p.net/spec/common-structures */
import { requireSigType } from "../crypto/key_types.ts";
import type { ByteReader } from "../encoding/reader.ts";
import type { ByteWriter } from "../encoding/writer.ts";

/** Reads and writes one type whose length is known beforehand. */
export interface FixedField {
  readonly length: number;
  read(reader: ByteReader): Uint8Array;
  write(writer: ByteWriter, value: Uint8Array): void;
}

export function fixedField(name: string, length: number): FixedField {
  return {
    length,
    read: (reader) => reader.bytes(length, name),
    write: (writer, value) => void writer.fixed(value, length, name),
  };
}

export const HASH: FixedField = fixedField("hash", 32);
export const SESSION_KEY: FixedField = fixedField("session key", 32);
export const SESSION_TAG: FixedField = fixedField("session tag", 32);
export const RATCHET_SESSION_TAG: FixedField = fixedField("ratchet session tag", 8);

export function signingKeyField(sigType: number): FixedField {
  return fixedField("signing key", requireSigType(sigType).publicLength);
}

export function signingPrivateKeyField(sigType: number): FixedField {
  return fixedField("signing private key", requireSigType(sigType).privateLength);
}

export function signatureField(sigType: number): FixedField {
  return fixedField("signature", requireSigType(sigType).signatureLength);
}
