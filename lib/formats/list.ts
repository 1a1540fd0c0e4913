/** Tells what kind of list some bytes are, and reads it. */
import { type Chunks, collectBytes, limitBytes, peek, peekBytes } from "../encoding/chunks.ts";
import { gunzip, isGzip } from "../encoding/compression.ts";
import { readText, splitLines } from "../encoding/text.ts";
import { badInput, refused } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { isSu3 } from "../updates/su3_header.ts";
import { BLIND_CACHE_LINE, readBlindCacheLine } from "./blind_cache.ts";
import { isBlockfile } from "./blockfile.ts";
import { BOOK_HEAD_BYTES, bookFormatOf } from "./book_file.ts";
import { csvHeader, readCsv, readI2pdCsv } from "./csv.ts";
import { hostsReader } from "./hosts.ts";
import { readHostsDb } from "./hosts_db.ts";
import { readJson } from "./json.ts";
import { type FeedItem, type Item, type ListLine, readEachLine } from "./list_item.ts";
import { readSubscriptions } from "./subscriptions.ts";

export type ListFormat =
  | "hosts"
  | "csv"
  | "json"
  | "i2pd"
  | "blockfile"
  | "blindcache"
  | "subscriptions";

/** A list whose lines are read as they are asked for, once. */
export interface List<T extends Item = Item> {
  readonly format: ListFormat;
  readonly lines: Iterable<ListLine<T>>;
}

const SAMPLE_CHARS = 32 * 1024;
const I2PD_ROW = /^(?:[^,;\t=]{1,200}\.i2p|"?[a-z2-7]{52,56})"?\s*?([,;\t])/i;

/** A line that only this format has. The format with most such lines wins, the first on a tie. */
const SIGNS: readonly (readonly [ListFormat, RegExp])[] = [
  ["hosts", /^[^,;=#]{1,200}\.i2p\s*=|^#!\w+=|i2paddresshelper=/i],
  ["i2pd", I2PD_ROW],
  ["blindcache", BLIND_CACHE_LINE],
  ["subscriptions", /^https?:\/\/(?!\S*i2paddresshelper=)\S+(\s+#|$|(?<=,)\s)/i],
];

function unpacked(input: Chunks, limit: number): [Uint8Array, Chunks] {
  const [start, packed] = peekBytes(limitBytes(input, limit, "the list"), BOOK_HEAD_BYTES);
  if (!isGzip(start)) return [start, packed];
  return peekBytes(limitBytes(gunzip(packed), limit, "the unpacked list"), BOOK_HEAD_BYTES);
}

function sampleText(chunks: Chunks): [string, Iterable<string>] {
  let size = 0;
  const [head, pieces] = peek(readText(chunks), (piece) => (size += piece.length) > SAMPLE_CHARS);
  const sample = head.join("").slice(0, SAMPLE_CHARS).trimStart();
  if (/^<(!doctype|!--|\?xml|html|head|body|title|h1|meta|center|p)\b|^<!--/i.test(sample)) {
    const title = /<title>\s*([^<]{1,80})/i.exec(sample)?.[1].trim();
    throw badInput(
      "html_page",
      `this is an HTML page${title ? ` (${JSON.stringify(title)})` : ""}, not a list of hosts: ` +
        "a proxy's error page may have been saved in its place",
    );
  }
  return [sample, pieces];
}

/** Reads a feed, which is only ever hosts.txt: its publisher must not choose a book or a secret. */
export function readFeed(input: Chunks): List<FeedItem> {
  const [, pieces] = sampleText(unpacked(input, LIMITS.feedBytes)[1]);
  const read = hostsReader(() => {
    throw refused("private_line", "the line is marked as private, and a feed's names are public");
  });
  return { format: "hosts", lines: readEachLine(splitLines(pieces), read) };
}

/** Reads a list in any format that we know, gzipped or not. */
export function readList(input: Chunks): List {
  const [start, chunks] = unpacked(input, LIMITS.listBytes);
  if (isBlockfile(start)) {
    const bytes = collectBytes(chunks, LIMITS.blockfileBytes, "the blockfile");
    return { format: "blockfile", lines: readHostsDb(bytes) };
  }
  if (bookFormatOf(start) !== null) {
    throw badInput(
      "book_file",
      "this is a book or its backup, not a list: `i2pbook restore FILE` puts it in your book's " +
        "place, and `i2pbook --db FILE export --format json --all --secrets` makes a list of it",
    );
  }
  if (isSu3(start)) {
    throw badInput("needs_certificates", "a signed list is imported from a file, with --certs DIR");
  }
  const [sample, pieces] = sampleText(chunks);
  if (/^(\{\s*["}]|\[\s*[[{\]])/.test(sample)) return { format: "json", lines: readJson(pieces) };

  const lines = splitLines(pieces);
  const seen = sample.split(/[\r\n]+/).map((line) => line.trim());
  const header = seen.slice(0, 20).find((line) => line[0] !== "#" && csvHeader(line));
  if (header) return { format: "csv", lines: readCsv(lines, header) };
  const votes = SIGNS.map(([, sign]) => seen.filter((line) => sign.test(line)).length);
  const [format] = SIGNS[votes.indexOf(Math.max(...votes))];
  if (format === "i2pd") {
    const delimiter = seen.map((line) => I2PD_ROW.exec(line)?.[1]).find(Boolean)!;
    return { format, lines: readI2pdCsv(lines, delimiter) };
  }
  if (format === "subscriptions") return { format, lines: readSubscriptions(lines) };
  if (format === "blindcache") return { format, lines: readEachLine(lines, readBlindCacheLine) };
  return {
    format,
    lines: readEachLine(lines, hostsReader((item) => ({ ...item, book: "private" }))),
  };
}
