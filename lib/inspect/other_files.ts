/** The files that `inspect` only names, since another command reads them. */
import { startsWith, utf8 } from "../encoding/bytes.ts";
import { type ByteSource, chunksOf } from "../encoding/chunks.ts";
import { isGzip } from "../encoding/compression.ts";
import { attempt, I2pError } from "../errors.ts";
import { isBlockfile } from "../formats/blockfile.ts";
import { BOOK_HEAD_BYTES, bookFormatOf } from "../formats/book_file.ts";
import { readList } from "../formats/list.ts";
import type { Item, ListFormat } from "../formats/list_item.ts";
import { LIMITS } from "../limits.ts";
import type { Details } from "../structures/describe.ts";
import { readZip } from "../updates/zip.ts";
import { identifyPemFile } from "./pem_files.ts";

export type OtherKind =
  | "zip"
  | "certificate"
  | "crl"
  | "privatekey"
  | "list"
  | "tunnels"
  | "blockfile"
  | "book";

/** A file of a known kind. `details` is the error if the file is damaged. */
export interface OtherFile {
  readonly kind: OtherKind;
  readonly details: Details | I2pError;
}

/** An archive's first entry, or the end record of an empty one. */
const ZIP_MARKS = ["PK\x03\x04", "PK\x05\x06"].map(utf8);
const JSON_EXPORT = /"format"\s*:\s*"i2pbook"/;
/** How much of a file is searched for a PEM label or a list's entry. */
const SAMPLE_BYTES = LIMITS.smallFileBytes;
const SAMPLE_LINES = 1000;

export function isZip(head: Uint8Array): boolean {
  return ZIP_MARKS.some((mark) => startsWith(head, mark));
}

/** The readers take any word for a feed's URL, and any long base64 for a destination and a rest. */
function isEvidence(item: Item): boolean {
  if (item.type === "subscription") return /^https?:/i.test(item.url);
  if (item.type !== "entry" || item.name !== null) return true;
  return item.address.kind !== "destination" || !item.address.warning;
}

/** The format, if the first lines hold an entry: `readList` itself takes any text for hosts.txt. */
function listFormatOf(source: ByteSource, head: Uint8Array): ListFormat | null {
  let format: ListFormat | null = null;
  let entries = 0, faults = 0;
  // A list that is damaged further on is still a list.
  attempt(() => {
    const list = readList(chunksOf(source));
    format = list.format;
    for (const { item } of list.lines) {
      if (item instanceof I2pError) faults++;
      else if (item.type === "warning") continue;
      else if (isEvidence(item)) entries++;
      else faults++;
      if (entries + faults >= SAMPLE_LINES) break;
    }
  });
  // Any text may have a URL on a line of its own.
  if (format === "subscriptions") return entries > faults ? format : null;
  if (entries > 0 || format === "blockfile" || format === "csv" && faults === 0) return format;
  return format === "json" && JSON_EXPORT.test(new TextDecoder().decode(head)) ? format : null;
}

/** Names a file that says what it is, by a mark at its start or by a PEM label. */
export function identifyMarkedFile(source: ByteSource, at: number): OtherFile | null {
  const head = source.read(0, SAMPLE_BYTES);
  if (isZip(head)) {
    return { kind: "zip", details: attempt(() => ({ entries: readZip(source).length })) };
  }
  if (isBlockfile(head)) return { kind: "blockfile", details: {} };
  const format = bookFormatOf(head);
  if (format !== null) return { kind: "book", details: { format } };
  if (source.size <= SAMPLE_BYTES) return identifyPemFile(head, at);
  // Of a long bundle, the blocks that are whole within the sample.
  const end = new TextDecoder("latin1").decode(head).lastIndexOf("-----BEGIN ");
  return identifyPemFile(end > 0 ? head.subarray(0, end) : head, at);
}

/** Names a list in any format that `import` takes, from its first lines. */
export function identifyList(source: ByteSource): OtherFile | null {
  const head = source.read(0, BOOK_HEAD_BYTES);
  const format = listFormatOf(source, head);
  if (format === null) return null;
  const gzipped = isGzip(head);
  return format === "blockfile"
    ? { kind: "blockfile", details: { gzipped } }
    : { kind: "list", details: { format, gzipped } };
}
