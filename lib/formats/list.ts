/** Tells what kind of list some bytes are, and reads it. */
import { type Chunks, collectBytes, limitBytes, peekBytes } from "../encoding/chunks.ts";
import { gunzip, isGzip } from "../encoding/compression.ts";
import { readLegacyText, readText, splitLines } from "../encoding/text.ts";
import { badInput, refused } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { isSu3 } from "../updates/su3_header.ts";
import { isBlockfile } from "./blockfile.ts";
import { BOOK_HEAD_BYTES, bookFormatOf } from "./book_file.ts";
import { readHostsLine, withBookMarks } from "./hosts.ts";
import { readHostsDb } from "./hosts_db.ts";
import {
  type FeedItem,
  type List,
  type ListLine,
  readEachLine,
  type WarningItem,
} from "./list_item.ts";
import { sampled } from "./sample.ts";
import { htmlPage, isHtml, readTextList } from "./text_formats.ts";

function unpacked(input: Chunks, limit: number): [Uint8Array, Chunks] {
  const [start, packed] = peekBytes(limitBytes(input, limit, "the list"), BOOK_HEAD_BYTES);
  if (!isGzip(start)) return [start, packed];
  return peekBytes(limitBytes(gunzip(packed), limit, "the unpacked list"), BOOK_HEAD_BYTES);
}

/** Reads a feed, which is only ever hosts.txt: its publisher must not choose a book or a secret. */
export function readFeed(input: Chunks): List<FeedItem> {
  const { sample, pieces } = sampled(readText(unpacked(input, LIMITS.feedBytes)[1]));
  if (isHtml(sample)) {
    throw htmlPage(sample, "not a list of hosts: a proxy's error page may have come in its place");
  }
  const readMarked = withBookMarks(readHostsLine);
  const read = (line: string): FeedItem | null => {
    const item = readMarked(line);
    if (item?.book !== "private") return item;
    throw refused("private_line", "the line is marked as private, and a feed's names are public");
  };
  return { format: "hosts", lines: readEachLine(splitLines(pieces), read) };
}

/** Reads a list in any format that we know, gzipped or not. A file's name settles a doubt. */
export function readList(input: Chunks, fileName?: string): List {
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
  const { format, lines } = readTextList(text, fileName);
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
