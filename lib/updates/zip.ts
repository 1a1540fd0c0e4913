/**
 * Reads a zip by its central directory, as most reseed bundles need. fflate's reader is not used:
 * it holds the whole archive in memory, and checks neither checksums nor the sizes declared.
 */
import { fromUtf8 } from "../encoding/bytes.ts";
import { type ByteSource, type Chunks, chunksOf, sliceSource } from "../encoding/chunks.ts";
import { inflate } from "../encoding/compression.ts";
import { badInput, type I2pError, quote, refused } from "../errors.ts";
import { LIMITS, tooLarge } from "../limits.ts";
import { nodeZlib } from "../runtime.ts";

export interface ZipEntry {
  readonly name: string;
  readonly size: number;
  /** Throws at the end if the data is not what the directory says. */
  chunks(): Chunks;
}

const END = 0x06054b50;
const CENTRAL = 0x02014b50;
const LOCAL = 0x04034b50;
const END_BYTES = 22;
const CENTRAL_BYTES = 46;
const LOCAL_BYTES = 30;
const [STORED, DEFLATED] = [0, 8];

function badZip(cause: string): I2pError {
  return badInput("bad_zip", `the zip is not readable: ${cause}`);
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The record that ends a zip, with its comment. */
function endRecord(zip: ByteSource): Uint8Array {
  const start = Math.max(0, zip.size - END_BYTES - 0xffff);
  const tail = zip.read(start, zip.size - start);
  const view = viewOf(tail);
  for (let at = tail.length - END_BYTES; at >= 0; at--) {
    const length = END_BYTES + view.getUint16(at + 20, true);
    if (view.getUint32(at, true) === END && at + length === tail.length) return tail.subarray(at);
  }
  throw badZip("it has no central directory");
}

export function zipComment(zip: ByteSource): string {
  return fromUtf8(endRecord(zip).subarray(END_BYTES));
}

function* entryChunks(zip: ByteSource, name: string, record: DataView): Chunks {
  const [checksum, packedSize, size, offset] = [16, 20, 24, 42].map((at) =>
    record.getUint32(at, true)
  );
  const method = record.getUint16(10, true);
  if (record.getUint16(8, true) & 1 || method !== STORED && method !== DEFLATED) {
    throw badZip(`${quote(name)} is encrypted, or packed by an unknown method`);
  }
  const local = viewOf(zip.read(offset, LOCAL_BYTES));
  if (local.byteLength < LOCAL_BYTES || local.getUint32(0, true) !== LOCAL) {
    throw badZip(`${quote(name)} is not where the directory says`);
  }
  const start = offset + LOCAL_BYTES + local.getUint16(26, true) + local.getUint16(28, true);
  if (start + packedSize > zip.size) throw badZip(`${quote(name)} runs past the end`);
  const packed = chunksOf(sliceSource(zip, start, packedSize));
  let [length, sum] = [0, 0];
  for (const chunk of method === STORED ? packed : inflate(packed, quote(name))) {
    if ((length += chunk.length) > size) break;
    if (chunk.length > 0) sum = nodeZlib().crc32(chunk, sum);
    yield chunk;
  }
  if (length !== size || sum !== checksum) {
    throw badZip(`${quote(name)} does not have its declared size and checksum`);
  }
}

export function readZip(zip: ByteSource): ZipEntry[] {
  const end = viewOf(endRecord(zip));
  const [count, size, offset] = [
    end.getUint16(10, true),
    end.getUint32(12, true),
    end.getUint32(16, true),
  ];
  if (count > LIMITS.zipEntries) {
    throw badInput("too_large", `the zip has more than ${LIMITS.zipEntries} entries`);
  }
  if (offset + size > zip.size) throw badZip("its directory is out of place, or it is Zip64");
  if (size > LIMITS.zipDirectoryBytes) {
    throw tooLarge("the zip's directory", LIMITS.zipDirectoryBytes);
  }

  let rest = zip.read(offset, size);
  let total = 0;
  return Array.from({ length: count }, () => {
    const record = viewOf(rest);
    if (rest.length < CENTRAL_BYTES || record.getUint32(0, true) !== CENTRAL) {
      throw badZip("its directory is damaged");
    }
    const nameEnd = CENTRAL_BYTES + record.getUint16(28, true);
    const name = fromUtf8(rest.subarray(CENTRAL_BYTES, nameEnd));
    rest = rest.subarray(nameEnd + record.getUint16(30, true) + record.getUint16(32, true));
    // Entries may share their data, so the packed size counts too.
    total += Math.max(record.getUint32(20, true), record.getUint32(24, true));
    if (total > LIMITS.zipUnpackedBytes) {
      throw tooLarge("the unpacked zip", LIMITS.zipUnpackedBytes);
    }
    return { name, size: record.getUint32(24, true), chunks: () => entryChunks(zip, name, record) };
  });
}

/** The parts of a relative path. One that could leave its folder, on any system, is refused. */
export function safePathParts(path: string): string[] {
  const parts = path.split("/").filter((part) => part !== "" && part !== ".");
  const isDevice = (part: string) => /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(part);
  const isUnsafe = (part: string) => /^[. ]+$|[\\:\p{Cc}]/u.test(part) || isDevice(part);
  if (!path.startsWith("/") && !parts.some(isUnsafe)) return parts;
  throw refused("unsafe_path", `the path ${quote(path)} could lead out of its folder`);
}
