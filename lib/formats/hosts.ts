/** hosts.txt: `name=destination` on each line, as lists and feeds have it. */
import { parseAddress } from "../address/address.ts";
import { parseHostName } from "../address/host_name.ts";
import { checkOneLink, isJumpLink, readJumpLink } from "../address/jump_link.ts";
import { hasContent, readPastedEntry } from "../address/pasted.ts";
import type { Book } from "../books.ts";
import { badInput } from "../errors.ts";
import { BookMarks } from "./book_marks.ts";
import { isSignedLine } from "./feed_line.ts";
import { type FeedItem, parseNote } from "./list_item.ts";

/** The start of a line that only a hosts.txt has. */
export const HOSTS_LINE = /^\s*[^\s,;=#/"<]{1,200}\.i2p\s*=|^#!\w+=/i;

export function readHostsLine(line: string): FeedItem | null {
  const text = line.trim();
  // Java takes ";" for a comment too, and DOS editors end a file with Ctrl-Z.
  if (text === "" || text[0] === ";" || text === "\x1a" || text.startsWith("#!/")) return null;
  const mark = text.indexOf("#");
  if (mark >= 0 && isSignedLine(text)) return { type: "signed", text: line };
  if (mark === 0) return null;

  const body = mark < 0 ? text : text.slice(0, mark).trimEnd();
  const comment = mark < 0 ? null : text.slice(mark).replace(/^#!?/, "").trim();
  const at = body.indexOf("=");
  // The line is not quoted, as it may be a pasted private key.
  if (at < 0 || !/[.。]/.test(body.slice(0, at))) {
    throw badInput("bad_line", "the line is not name.i2p=destination");
  }
  if (body.lastIndexOf("?", at) >= 0 && isJumpLink(body)) {
    const link = readJumpLink(checkOneLink(body));
    return { type: "entry", rules: "feed", isLink: true, ...link, note: parseNote(comment) };
  }
  const [name, address] = [parseHostName(body.slice(0, at)), parseAddress(body.slice(at + 1))];
  return { type: "entry", rules: "feed", name, address, note: parseNote(comment) };
}

/** The item in the book that its file gives it. An encrypted site's name is private by default. */
export function inBook(item: FeedItem, book: Book | undefined): FeedItem {
  const isEncrypted = item.type === "entry" && item.address.kind === "b33";
  return book === undefined || book !== "private" && isEncrypted ? item : { ...item, book };
}

/** Gives a reader for one file's lines, which follows its comments. */
export function withBookMarks(
  read: (line: string) => FeedItem | null,
  marks: BookMarks = new BookMarks(),
): (line: string) => FeedItem | null {
  return (line) => {
    // Also a line that is rejected: a saved page has tags before its first comment.
    if (line.includes("#") && !HOSTS_LINE.test(line)) marks.pass(line);
    const item = read(line);
    return item && inBook(item, marks.book);
  };
}

/** A line that is only an address: a b32 or b33, maybe with a port or as a URL, or a destination. */
export const ADDRESS_LINE =
  /^((https?:\/\/)?[a-z2-7]{52,56}(\.b32\.i2p)?(:\d+)?\/?|[\w~-]{516,}={0,2})(\s+#|$)/i;

export function readAddressLine(line: string): FeedItem | null {
  const text = line.trim();
  if (!hasContent(text)) return null;
  if (HOSTS_LINE.test(text)) return readHostsLine(line);
  const mark = text.search(/\s#/);
  const { name, address } = readPastedEntry(mark < 0 ? text : text.slice(0, mark));
  const note = parseNote(mark < 0 ? null : text.slice(mark + 2).trim());
  return { type: "entry", rules: name ? "feed" : "several", name, address, note };
}
