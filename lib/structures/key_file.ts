/** The private key file that both routers use for a destination. */
import { cryptoTypeName, ED25519, findCryptoType, RED25519 } from "../crypto/key_types.ts";
import { generateRed25519Key, red25519PublicKey } from "../crypto/red25519.ts";
import { sign, type Signer } from "../crypto/sign.ts";
import { verifySignature } from "../crypto/verify.ts";
import { concatBytes, randomBytes, utf8 } from "../encoding/bytes.ts";
import { ByteReader, readWhole } from "../encoding/reader.ts";
import { counted } from "../encoding/text.ts";
import { ByteWriter } from "../encoding/writer.ts";
import { attempt, badInput, type ErrorReport, I2pError, refused } from "../errors.ts";
import { ed25519 } from "@noble/curves/ed25519.js";
import { KEY_CERTIFICATE, writeCertificate } from "./certificate.ts";
import { decodeDestination, type Destination, readDestination } from "./destination.ts";
import { signingPrivateKeyField } from "./fields.ts";
import {
  encodeTransientKey,
  type OfflineSignature,
  readOfflineSignature,
  type TransientKey,
  verifyOfflineSignature,
  writeOfflineSignature,
} from "./offline_signature.ts";
import { signingKeyOf } from "./signed.ts";

/** A destination with its private keys. */
export interface KeyFile {
  readonly destination: Destination;
  /** Often filler, like the public key that it belongs to. */
  readonly encryptionPrivateKey: Uint8Array;
  /** With `offline` this is the transient key, and the long-term one is not in the file. */
  readonly signer: Signer;
  readonly offline: OfflineSignature | null;
}

function readKeys(reader: ByteReader): KeyFile {
  const destination = readDestination(reader);
  const { cryptoType, sigType } = destination;
  const length = findCryptoType(cryptoType)?.privateLength;
  if (length === undefined) {
    const name = cryptoTypeName(cryptoType);
    throw badInput("unsupported_type", `encryption type ${cryptoType} is ${name}`);
  }
  const encryptionPrivateKey = reader.bytes(length, "encryption private key");
  let signer = { sigType, privateKey: signingPrivateKeyField(sigType).read(reader) };
  let offline = null;
  if (signer.privateKey.every((byte) => byte === 0)) {
    offline = readOfflineSignature(reader, sigType);
    const privateKey = signingPrivateKeyField(offline.sigType).read(reader);
    signer = { sigType: offline.sigType, privateKey };
  }
  return { destination, encryptionPrivateKey, signer, offline };
}

/** Decodes a key file, with or without an offline signature. */
export function decodeKeyFile(bytes: Uint8Array): KeyFile {
  return readWhole(bytes, "key file", readKeys);
}

/** The key file at the start of the bytes. Routers stop reading at its end, and so do we. */
export function leadingKeyFile(bytes: Uint8Array): { file: KeyFile; warnings: ErrorReport[] } {
  const reader = new ByteReader(bytes);
  const file = attempt(() => readKeys(reader));
  if (file instanceof I2pError) {
    throw file.code === "truncated" ? badInput(file.code, `the key file is ${file.message}`) : file;
  }
  if (reader.remaining === 0) return { file, warnings: [] };
  const hint = file.offline ? ": i2pd keeps an encrypted site's daily keys there" : "";
  const message = `the key file is followed by ${
    counted(reader.remaining, "byte")
  }, not read${hint}`;
  return { file, warnings: [{ code: "trailing_bytes_dropped", message }] };
}

/** Encodes a key file as both routers read it. */
export function encodeKeyFile(file: KeyFile): Uint8Array {
  const { destination, offline } = file;
  const writer = new ByteWriter().bytes(destination.bytes).bytes(file.encryptionPrivateKey);
  if (offline) {
    writer.bytes(new Uint8Array(signingPrivateKeyField(destination.sigType).length));
    writeOfflineSignature(writer, offline);
  }
  signingPrivateKeyField(file.signer.sigType).write(writer, file.signer.privateKey);
  return writer.finish();
}

/** Throws unless the private signing key is the destination's, or a transient one valid `at`. */
export function verifyKeyFile({ destination, signer, offline }: KeyFile, at: number): void {
  const owner = signingKeyOf(destination);
  if (offline) verifyOfflineSignature(offline, owner, at);
  const { sigType, publicKey } = offline ?? owner;
  const probe = utf8("i2pbook key check");
  if (verifySignature(sigType, publicKey, probe, sign(signer, probe))) return;
  throw refused("key_mismatch", "the key file's private key does not belong to its destination");
}

/** Lets a transient key sign for `owner` until it expires. */
export function signOfflineKey(transient: TransientKey, owner: Signer): OfflineSignature {
  return { ...transient, signature: sign(owner, encodeTransientKey(transient)) };
}

/** Makes a new destination, of signature type 7 (Ed25519) or 11 (Red25519). */
export function generateKeyFile(sigType: 7 | 11 = ED25519): KeyFile {
  if (sigType !== ED25519 && sigType !== RED25519) {
    throw badInput("unsupported_type", `new keys have signature type 7 or 11, not ${sigType}`);
  }
  const red = sigType === RED25519;
  const privateKey = red ? generateRed25519Key() : randomBytes(32);
  // Nothing reads a destination's encryption key. One random block, repeated
  // over it and the padding, lets the routers compress the destination.
  const writer = new ByteWriter().bytes(concatBytes(Array(11).fill(randomBytes(32))));
  writer.bytes(red ? red25519PublicKey(privateKey) : ed25519.getPublicKey(privateKey));
  writeCertificate(writer, { type: KEY_CERTIFICATE, payload: Uint8Array.of(0, sigType, 0, 0) });
  return {
    destination: decodeDestination(writer.finish()),
    encryptionPrivateKey: randomBytes(256),
    signer: { sigType, privateKey },
    offline: null,
  };
}
