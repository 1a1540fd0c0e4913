/** Tells the binary structures apart. None has a mark, so each is known by what chance would not give. */
import { pow } from "@noble/curves/abstract/modular.js";
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { findCryptoType, findSigType, isBlindable } from "../crypto/key_types.ts";
import { DSA_GROUP } from "../crypto/runtime_keys.ts";
import { startsWith } from "../encoding/bytes.ts";
import { ByteReader } from "../encoding/reader.ts";
import { attempt, I2pError } from "../errors.ts";
import { KEY_CERTIFICATE } from "./certificate.ts";
import { type Destination, KEYS_LENGTH, readDestination } from "./destination.ts";
import { HASH, signingKeyField } from "./fields.ts";
import { decodeKeyFile, leadingKeyFile, verifyKeyFile } from "./key_file.ts";
import { META_LEASE_TYPES, readLease, readMetaLease } from "./lease.ts";
import { KNOWN_FLAGS, type Publication, readPublication } from "./lease_set_header.ts";
import {
  decodeStructure,
  guessKind,
  isSignedAsMeta,
  leadingStructure,
  type StructureKind,
  verifyStructure,
} from "./structure.ts";

export type BinaryKind = "destination" | "keyfile" | StructureKind;

const EARLIEST_DATE = Date.UTC(2003, 0);
const LATEST_DATE = Date.UTC(2107, 0);
/** Fewer bytes than this after a destination are too few to be the start of a private key. */
const LEAST_KEY_BYTES = 16;
const ELGAMAL_KEY_BYTES = 256;
const LONGEST_KEY_BYTES = 2048;

/** Whether the test reads what it needs, and does not say no. */
function holds(test: () => unknown): boolean {
  const result = attempt(test);
  return result !== false && !(result instanceof I2pError);
}

function isLikelyDate(time: number): boolean {
  return time >= EARLIEST_DATE && time < LATEST_DATE;
}

function isLikelyPublication({ published, flags }: Publication): boolean {
  return isLikelyDate(published) && flags <= KNOWN_FLAGS;
}

/** 128 random bytes have about 100 values. Padding, tables and text have far fewer. */
function hasRandomKey(bytes: Uint8Array): boolean {
  return new Set(bytes.subarray(ELGAMAL_KEY_BYTES, KEYS_LENGTH)).size >= 64;
}

/** A NULL certificate is three zeros, as in any file, but a DSA key belongs to I2P's group. */
function isSurelyDestination(
  { certificate, sigType, cryptoType, signingKey }: Destination,
): boolean {
  if (certificate.type === KEY_CERTIFICATE) {
    return certificate.payload.length === 4 ||
      !!(findSigType(sigType) && findCryptoType(cryptoType));
  }
  const [p, q] = DSA_GROUP.map((bytes) => bytesToNumberBE(bytes));
  const key = bytesToNumberBE(signingKey!);
  return key > 1n && key < p && pow(key, q, p) === 1n;
}

function startsEncryptedLeaseSet(bytes: Uint8Array): boolean {
  const reader = new ByteReader(bytes);
  const sigType = reader.uint(2, "blinded signature type");
  if (!isBlindable(sigType)) return false;
  const isRandom = new Set(signingKeyField(sigType).read(reader)).size >= 20;
  return isRandom && isLikelyPublication(readPublication(reader, sigType));
}

function startsLeaseSet(reader: ByteReader, sigType: number): boolean {
  reader.bytes(ELGAMAL_KEY_BYTES + signingKeyField(sigType).length, "keys");
  reader.uint(1, "number of leases");
  return isLikelyDate(readLease(reader).endDate);
}

/** Passes the header that a LeaseSet2 and a MetaLeaseSet share, and gives the number of items. */
function skipHeader(reader: ByteReader, sigType: number): number {
  readPublication(reader, sigType);
  reader.bytes(reader.uint(2, "size of the options"), "options");
  return reader.uint(1, "number of items");
}

function startsEncryptionKey(reader: ByteReader): boolean {
  const type = findCryptoType(reader.uint(2, "encryption type"));
  return type?.publicLength === reader.uint(2, "encryption key's length");
}

/** A key of a future or experimental type. This is weaker evidence than a MetaLease's flags. */
function startsUnlistedKey(reader: ByteReader): boolean {
  const isLikelyType = [0, 0xff].includes(reader.uint(2, "encryption type") >> 8);
  return isLikelyType && reader.uint(2, "encryption key's length") <= LONGEST_KEY_BYTES;
}

function startsHeader(reader: ByteReader): boolean {
  return isLikelyDate(reader.seconds("published time")) &&
    reader.uint(4, "flags") % 0x10000 <= KNOWN_FLAGS;
}

/** Which of the two kinds with that header it is. Null if it ends too soon to tell. */
function kindAfterHeader(rest: Uint8Array, sigType: number): StructureKind | null {
  const reader = new ByteReader(rest);
  const count = attempt(() => skipHeader(reader, sigType));
  // An offline key of an unknown length hides what follows. MetaLeaseSets are not in use.
  if (count instanceof I2pError) return count.code === "unsupported_type" ? "leaseset2" : null;
  const items = (): ByteReader => new ByteReader(rest.subarray(reader.offset));
  if (count === 0) {
    // The next list has leases of 40 bytes, or revocations of 32.
    const room = reader.remaining - 1 - (findSigType(sigType)?.signatureLength ?? 0);
    return room > 0 && room === rest[reader.offset] * HASH.length ? "metaleaseset" : "leaseset2";
  }
  if (holds(() => startsEncryptionKey(items()))) return "leaseset2";
  if (holds(() => META_LEASE_TYPES.includes(readMetaLease(items()).flags))) return "metaleaseset";
  return holds(() => startsUnlistedKey(items())) ? "leaseset2" : null;
}

/** The structure that the bytes after a destination give away, though it cannot be read whole. */
function kindAfter({ sigType }: Destination, rest: Uint8Array): StructureKind | null {
  if (holds(() => isLikelyDate(new ByteReader(rest).date("published time")))) return "routerinfo";
  if (holds(() => startsLeaseSet(new ByteReader(rest), sigType))) return "leaseset";
  return holds(() => startsHeader(new ByteReader(rest))) ? kindAfterHeader(rest, sigType) : null;
}

/**
 * What a destination with more after it is, if it is cut short, altered or against a rule. An
 * original LeaseSet is known only by its first lease: cut before that, it passes for a key file,
 * and with an unknown key type for a destination.
 */
function damagedKind(bytes: Uint8Array, destination: Destination): BinaryKind {
  const rest = bytes.subarray(destination.bytes.length);
  const structure = kindAfter(destination, rest);
  if (structure) return structure;
  const keys = attempt(() => leadingKeyFile(bytes));
  if (keys instanceof I2pError) {
    const hasHeader = holds(() => startsHeader(new ByteReader(rest)));
    const isCut = keys.code === "truncated" && !hasHeader && rest.length >= LEAST_KEY_BYTES;
    return isCut ? "keyfile" : "destination";
  }
  return keys.warnings.length === 0 || keys.file.offline ? "keyfile" : "destination";
}

/**
 * What the bytes are, or null if nothing shows it. Bytes that start with a destination, and go on
 * as nothing known does, are a `destination` with bytes after it.
 */
export function recognise(bytes: Uint8Array): BinaryKind | null {
  if (holds(() => verifyKeyFile(leadingKeyFile(bytes).file, 0))) return "keyfile";
  const kind = guessKind(bytes);
  if (holds(() => verifyStructure(leadingStructure(bytes, kind), 0))) return kind;
  if (kind === "metaleaseset" && isSignedAsMeta(bytes)) return kind;
  if (holds(() => startsEncryptedLeaseSet(bytes))) return "encryptedleaseset";

  const fits = holds(() => decodeStructure(bytes, kind));
  if (fits && kind === "encryptedleaseset" && bytes[0] === 0 && isBlindable(bytes[1])) return kind;
  const destination = attempt(() => readDestination(new ByteReader(bytes)));
  if (destination instanceof I2pError) {
    // The key certificate's own header, with its payload cut short or of the wrong length.
    const isKeyed = startsWith(bytes.subarray(KEYS_LENGTH), [KEY_CERTIFICATE, 0]);
    const endsThere = bytes.length <= KEYS_LENGTH + 3 + bytes[KEYS_LENGTH + 2];
    return isKeyed && endsThere && new Set(bytes).size >= 32 ? "destination" : null;
  }
  // If the key looks altered, a structure is still named when its length comes out exactly.
  const isSure = isSurelyDestination(destination);
  if (isSure || hasRandomKey(bytes)) {
    if (destination.bytes.length === bytes.length) return "destination";
    if (fits && kind !== "encryptedleaseset") return kind;
    if (holds(() => decodeKeyFile(bytes))) return damagedKind(bytes, destination);
  }
  if (isSure) return damagedKind(bytes, destination);
  // Keys of a type that we do not know, which only what follows them can vouch for.
  const mayBeNew = destination.certificate.type === KEY_CERTIFICATE && hasRandomKey(bytes);
  return mayBeNew ? kindAfter(destination, bytes.subarray(destination.bytes.length)) : null;
}
