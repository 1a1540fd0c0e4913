/** The header of a signed update file: https://geti2p.net/spec/updates */
import { findSigType, type SigType } from "../crypto/key_types.ts";
import { fromUtf8, startsWith, utf8 } from "../encoding/bytes.ts";
import { ByteReader } from "../encoding/reader.ts";
import { ByteWriter } from "../encoding/writer.ts";
import { badInput, type ErrorReport, type I2pError, quote } from "../errors.ts";

/** An SU3 file's header. It means nothing until the file has verified. */
export interface Su3Header {
  readonly sigType: number;
  readonly signatureLength: number;
  readonly version: string;
  readonly signer: string;
  readonly fileType: number;
  readonly contentType: number;
  readonly contentLength: number;
  /** Where the content starts. */
  readonly headerLength: number;
}

export const FILE_TYPES = ["zip", "xml", "html", "xml.gz", "txt.gz", "dmg", "exe"] as const;

/** Each is also the folder of its signers. Type 0 is "unknown" to routers, and ours for hosts. */
export const CONTENT_TYPES = [
  "addressbook",
  "router",
  "plugin",
  "reseed",
  "news",
  "blocklist",
] as const;
export type ContentType = typeof CONTENT_TYPES[number];

/** So many of a file's first bytes always hold its header. */
export const MAX_HEADER_BYTES = 40 + 255 + 255;

const MAGIC = utf8("I2Psu3");
const MIN_VERSION_BYTES = 16;
const UNUSED_OFFSETS = [6, 12, 14, 24, 26, ...Array.from({ length: 12 }, (_, at) => 28 + at)];
const SUD_HEADER_BYTES = 56;

export function isSu3(head: Uint8Array): boolean {
  return startsWith(head, MAGIC);
}

/** The old .sud and .su2 files have no mark of their own, only a zip at a known place. */
export function isSud(head: Uint8Array): boolean {
  return !isSu3(head) && startsWith(head.subarray(SUD_HEADER_BYTES), utf8("PK\x03\x04"));
}

export function damagedUpdate(cause: string): I2pError {
  return badInput("damaged", `the file is damaged: ${cause}`);
}

/** A type's number, from its name or from that number. */
export function typeNumber(names: readonly string[], given: string | number): number {
  const text = String(given).toLowerCase().replace(/^unknown$/, CONTENT_TYPES[0]);
  const number = /^\d+$/.test(text) ? Number(text) : names.indexOf(text);
  if (names[number]) return number;
  throw badInput("bad_usage", `${quote(text)} is not one of ${names.join(", ")}`);
}

export function su3SigType(code: number): SigType {
  if (code <= 6 || code === 8) return findSigType(code)!;
  throw badInput("unsupported_type", `an SU3 file has signature type 0 to 6 or 8, not ${code}`);
}

function unpadded(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return fromUtf8(end < 0 ? bytes : bytes.subarray(0, end));
}

/** Reads the header from a file's first bytes, of which 550 always suffice. */
export function readSu3Header(head: Uint8Array): Su3Header {
  if (!isSu3(head)) throw damagedUpdate('it does not start with "I2Psu3", and may be no SU3 file');
  if (head.length < 40 || head.length < 40 + head[13] + head[15]) {
    throw damagedUpdate("it ends inside its header");
  }
  if (head[7] !== 0) throw badInput("unsupported_version", `SU3 format ${head[7]} is unknown`);
  const reader = new ByteReader(head);
  reader.offset = 8;
  const type = su3SigType(reader.uint(2, "signature type"));
  const signatureLength = reader.uint(2, "signature's length");
  if (signatureLength !== type.signatureLength) {
    throw damagedUpdate(`a signature of ${signatureLength} bytes does not fit ${type.name}`);
  }
  if (head[13] < MIN_VERSION_BYTES) throw damagedUpdate("its version field is too short");
  reader.offset = 16;
  const contentLength = Number(reader.bigUint(8, "content's length"));
  if (!Number.isSafeInteger(contentLength)) throw damagedUpdate("its content's length is absurd");
  reader.offset = 40;
  return {
    sigType: type.code,
    signatureLength,
    version: unpadded(reader.bytes(head[13], "version")),
    signer: fromUtf8(reader.bytes(head[15], "signer")),
    fileType: head[25],
    contentType: head[27],
    contentLength,
    headerLength: reader.offset,
  };
}

/** Where a header that can be read departs from the specification. Routers overlook these. */
export function headerWarnings(head: Uint8Array): ErrorReport[] {
  const warnings: ErrorReport[] = [];
  const set = UNUSED_OFFSETS.filter((offset) => head[offset] !== 0);
  if (set.length > 0) {
    const message = `unused bytes of the header are not 0, at offset ${set.join(", ")}`;
    warnings.push({ code: "unused_bytes", message });
  }
  const version = head.subarray(40, 40 + head[13]);
  const padding = version.includes(0) ? version.subarray(version.indexOf(0)) : [];
  if (padding.length > 0 && (version.length > MIN_VERSION_BYTES || padding.some(Boolean))) {
    const message = `the version is padded otherwise than with zeros to ${MIN_VERSION_BYTES} bytes`;
    warnings.push({ code: "version_padding", message });
  }
  return warnings;
}

export function encodeSu3Header(
  header: Omit<Su3Header, "signatureLength" | "headerLength">,
): Uint8Array {
  const [text, signer] = [utf8(header.version), utf8(header.signer)];
  for (const [what, bytes] of [["version", text], ["signer", signer]] as const) {
    if (bytes.length > 0 && bytes.length <= 255 && !bytes.includes(0)) continue;
    throw badInput("bad_usage", `the ${what} must be 1 to 255 bytes of text`);
  }
  const version = new Uint8Array(Math.max(MIN_VERSION_BYTES, text.length));
  version.set(text);
  // Each one-byte field follows an unused zero, and so is written as two bytes.
  return new ByteWriter().bytes(MAGIC).uint(0, 2, "format")
    .uint(header.sigType, 2, "signature type")
    .uint(su3SigType(header.sigType).signatureLength, 2, "signature's length")
    .uint(version.length, 2, "version's length").uint(signer.length, 2, "signer's length")
    .uint(header.contentLength, 8, "content's length")
    .uint(typeNumber(FILE_TYPES, header.fileType), 2, "file type")
    .uint(typeNumber(CONTENT_TYPES, header.contentType), 2, "content type")
    .bytes(new Uint8Array(12)).bytes(version).bytes(signer).finish();
}

/** The header of a .sud or .su2 file. */
export function readSudHeader(
  head: Uint8Array,
): { signature: Uint8Array; version: string; headerLength: number } {
  if (!isSud(head)) throw damagedUpdate("it is no .sud file, as no zip starts at byte 56");
  const version = unpadded(head.subarray(40, SUD_HEADER_BYTES));
  return { signature: head.subarray(0, 40), version, headerLength: SUD_HEADER_BYTES };
}
