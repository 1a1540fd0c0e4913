/** Tells what kind of list some bytes are, and reads it. */
import { type Chunks, collectBytes, limitBytes, peek, peekBytes } from "../encoding/chunks.ts";
import { gunzip, isGzip } from "../encoding/compression.ts";
import { readLegacyText, readText, splitLines } from "../encoding/text.ts";
import { badInput, I2pError, refused } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { isSu3 } from "../updates/su3_header.ts";
import { BLIND_CACHE_LINE, readBlindCacheLine } from "./blind_cache.ts";
import { isBlockfile } from "./blockfile.ts";
import { BOOK_HEAD_BYTES, bookFormatOf } from "./book_file.ts";
import { csvHeader, readCsv, readI2pdCsv } from "./csv.ts";
import {
  ADDRESS_LINE,
  HOSTS_LINE,
  readAddressLine,
  readHostsLine,
  withBookMarks,
} from "./hosts.ts";
import { readHostsDb } from "./hosts_db.ts";
import { readJson } from "./json.ts";
import { linksOn, readLinks } from "./links.ts";
import {
  type FeedItem,
  type Item,
  type Lines,
  type ListLine,
  readEachLine,
  type WarningItem,
} from "./list_item.ts";
import { readSubscriptions } from "./subscriptions.ts";

export type ListFormat =
  | "hosts"
  | "csv"
  | "json"
  | "i2pd"
  | "blockfile"
  | "blindcache"
  | "subscriptions"
  | "addresses"
  | "links";

/** A list whose lines are read as they are asked for, once. */
export interface List<T extends Item = Item> {
  readonly format: ListFormat;
  readonly lines: Iterable<ListLine<T>>;
}

const SAMPLE_CHARS = 32 * 1024;
const I2PD_ROW = /^(?:[^,;\t=]{1,200}\.i2p|"?[a-z2-7]{52,56})"?\s*?([,;\t])/i;

/** A line that only this format has. The format with most such lines wins, the first on a tie. */
const SIGNS: readonly (readonly [ListFormat, RegExp])[] = [
  ["hosts", HOSTS_LINE],
  ["addresses", ADDRESS_LINE],
  ["i2pd", I2PD_ROW],
  ["blindcache", BLIND_CACHE_LINE],
  ["links", /i2paddresshelper(=|\\u003d|&#)/i],
  ["subscriptions", /^https?:\/\/(?!\S*i2paddresshelper=)\S+(\s+#|$|(?<=,)\s)/i],
];

function unpacked(input: Chunks, limit: number): [Uint8Array, Chunks] {
  const [start, packed] = peekBytes(limitBytes(input, limit, "the list"), BOOK_HEAD_BYTES);
  if (!isGzip(start)) return [start, packed];
  return peekBytes(limitBytes(gunzip(packed), limit, "the unpacked list"), BOOK_HEAD_BYTES);
}

function sampleText(text: Iterable<string>): [string, Iterable<string>] {
  let size = 0;
  const [head, pieces] = peek(text, (piece) => (size += piece.length) > SAMPLE_CHARS);
  return [head.join("").slice(0, SAMPLE_CHARS).trimStart(), pieces];
}

const HTML = /^<(!doctype|\?xml|html|head|body|title|h1|meta|center|p|div|ul|a|table)\b|^<!--/i;
/** The routers' own pages. Some hold the very jump link that they warn of. */
const PROXY_PAGE =
  /<title>[^<]{0,80}(I2Pd HTTP proxy|proxy error)|\/\/proxy\.i2p\/|I2P HTTP Proxy/i;
/** The JSON of Chromium's and Firefox's bookmarks. */
const BOOKMARKS = /"(roots|children)"\s*:/;

function htmlPage(sample: string): I2pError {
  const title = /<title>\s*([^<]{1,80})/i.exec(sample)?.[1].trim();
  return badInput(
    "html_page",
    `this is an HTML page${title ? ` (${JSON.stringify(title)})` : ""}, not a list of hosts: ` +
      "a proxy's error page may have been saved in its place",
  );
}

/** Reads a feed, which is only ever hosts.txt: its publisher must not choose a book or a secret. */
export function readFeed(input: Chunks): List<FeedItem> {
  const [sample, pieces] = sampleText(readText(unpacked(input, LIMITS.feedBytes)[1]));
  if (HTML.test(sample)) throw htmlPage(sample);
  const readMarked = withBookMarks(readHostsLine);
  const read = (line: string): FeedItem | null => {
    const item = readMarked(line);
    if (item?.book !== "private") return item;
    throw refused("private_line", "the line is marked as private, and a feed's names are public");
  };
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
      "this is a book or its backup, not a list",
      "restore_or_export",
    );
  }
  if (isSu3(start)) {
    throw badInput(
      "needs_certificates",
      "a signed list is imported from a file, with its signers' certificates",
      "certificates",
    );
  }
  let legacyLine: number | undefined;
  const text = readLegacyText(chunks, (line) => legacyLine ??= line);
  const { format, lines } = readTextList(text);
  function* withEncodingWarning(): Iterable<ListLine> {
    yield* lines;
    if (legacyLine) yield { line: legacyLine, item: LEGACY_ENCODING };
  }
  return { format, lines: withEncodingWarning() };
}

const LEGACY_ENCODING: WarningItem = {
  type: "warning",
  code: "bad_encoding",
  message: "from here on the file is not UTF-8, and is read as Windows-1252: if its letters come " +
    "out wrong, undo, and save it as UTF-8",
};

/** A hosts.txt of the user's own, in which a jump link may stand in any words. */
function* readHosts(lines: Lines): Iterable<ListLine> {
  const read = withBookMarks(readHostsLine);
  let last = "";
  for (const found of readEachLine(lines, (text) => read(last = text))) {
    const links = found.item instanceof I2pError ? linksOn(found.line, last) : [];
    if (links.length > 0) yield* links;
    else yield found;
    if (found.item instanceof I2pError) last = "";
  }
}

function readTextList(text: Iterable<string>): List {
  const [sample, pieces] = sampleText(text);
  const links = (none: I2pError): List => ({ format: "links", lines: readLinks(pieces, none) });
  if (HTML.test(sample)) {
    if (PROXY_PAGE.test(sample)) throw htmlPage(sample);
    return links(htmlPage(sample));
  }
  const noLinks = badInput("not_a_list", "this is not a list, and has no jump links");
  if (/^(\{\s*["}]|\[\s*[[{\]])/.test(sample)) {
    return BOOKMARKS.test(sample) ? links(noLinks) : { format: "json", lines: readJson(pieces) };
  }

  const lines = splitLines(pieces);
  const seen = sample.split(/[\r\n]+/).map((line) => line.trim());
  const header = seen.slice(0, 20).find((line) => line[0] !== "#" && csvHeader(line));
  if (header) return { format: "csv", lines: readCsv(lines, header) };
  const votes = new Map(
    SIGNS.map(([format, sign]) => [format, seen.filter((line) => sign.test(line)).length]),
  );
  const most = Math.max(...votes.values());
  // Among bookmarks most URLs are no jump links, and no feeds either.
  const hasLinks = votes.get("links")! > 0 && votes.get("subscriptions") === most;
  const format = hasLinks ? "links" : [...votes].find(([, count]) => count === most)![0];
  switch (format) {
    case "i2pd":
      return {
        format,
        lines: readI2pdCsv(lines, seen.map((line) => I2PD_ROW.exec(line)?.[1]).find(Boolean)!),
      };
    case "subscriptions":
      return { format, lines: readSubscriptions(lines) };
    case "blindcache":
      return { format, lines: readEachLine(lines, readBlindCacheLine) };
    case "addresses":
      return { format, lines: readEachLine(lines, readAddressLine) };
    case "links":
      return links(noLinks);
    default:
      return { format, lines: readHosts(lines) };
  }
}
