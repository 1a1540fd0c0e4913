import { checkUniqueKeys, type Mapping, readMapping, writeMapping } from "../encoding/mapping.ts";
import type { ByteReader } from "../encoding/reader.ts";
import type { ByteWriter } from "../encoding/writer.ts";
import { type Destination, readDestination } from "./destination.ts";
import {
  type OfflineSignature,
  readOfflineSignature,
  writeOfflineSignature,
} from "./offline_signature.ts";

/** The fields that every newer kind of LeaseSet has, the encrypted one too. */
export interface Publication {
  readonly published: number;
  /** A time, though it is stored as up to 65,535 seconds after `published`. */
  readonly expires: number;
  /** Bit 0 follows `offline`. Bit 1: unpublished. Bit 2: to be blinded and encrypted. */
  readonly flags: number;
  readonly offline: OfflineSignature | null;
}

/** LeaseSet2Header, and the options that always follow it. */
export interface LeaseSetHeader extends Publication {
  readonly destination: Destination;
  readonly options: Mapping;
}

const OFFLINE = 1;
export const UNPUBLISHED = 2;
export const BLINDED = 4;
/** The bits that have a meaning. An EncryptedLeaseSet has all but `BLINDED`. */
export const KNOWN_FLAGS = OFFLINE | UNPUBLISHED | BLINDED;

export function readPublication(reader: ByteReader, ownerSigType: number): Publication {
  const published = reader.seconds("published time");
  const expires = published + reader.uint(2, "lifetime") * 1000;
  const flags = reader.uint(2, "flags");
  const offline = flags & OFFLINE ? readOfflineSignature(reader, ownerSigType) : null;
  return { published, expires, flags, offline };
}

export function writePublication(writer: ByteWriter, publication: Publication): void {
  const { published, expires, flags, offline } = publication;
  writer.seconds(published, "published time");
  writer.uint(Math.floor(expires / 1000) - Math.floor(published / 1000), 2, "lifetime");
  writer.uint(offline ? flags | OFFLINE : flags & ~OFFLINE, 2, "flags");
  if (offline) writeOfflineSignature(writer, offline);
}

export function readLeaseSetHeader(reader: ByteReader): LeaseSetHeader {
  const destination = readDestination(reader);
  const publication = readPublication(reader, destination.sigType);
  return { destination, ...publication, options: checkUniqueKeys(readMapping(reader, "options")) };
}

export function writeLeaseSetHeader(writer: ByteWriter, header: LeaseSetHeader): void {
  writePublication(writer.bytes(header.destination.bytes), header);
  writeMapping(writer, header.options, "options");
}
