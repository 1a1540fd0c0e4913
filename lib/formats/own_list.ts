/** A list of hosts or addresses that the user imports. Unlike a feed, it may be untidy. */
import { isJumpLink } from "../address/jump_link.ts";
import { uncoloured, unstyled } from "../address/pasted.ts";
import { I2pError } from "../errors.ts";
import { BookMarks, hasPrivateMark } from "./book_marks.ts";
import { type Find, findsIn } from "./finds.ts";
import {
  ADDRESS_LINE,
  HOSTS_LINE,
  readAddressLine,
  readHostsLine,
  withBookMarks,
} from "./hosts.ts";
import { type FeedItem, type Lines, lineTooLong, type ListLine, readLine } from "./list_item.ts";
import { Picker } from "./picker.ts";

/** Null for a line that says nothing. */
type LineReader = (text: string) => FeedItem | null;

/** What stands around a list's line in Markdown, and after it in a page. */
const AROUND_LINE =
  /^\s*(?:(?:[-*>]|\d{1,4}\.)\s+)?`?|`$|(?:<\/?(?:br|pre|p|li|body|html) ?\/?>){1,4}$/gi;
const NOTED_URL = /^(https?:\/\/\S*)\s+#/;
/** A name and "=", even a bad name. */
const MEANT_AS_ENTRY = /^\s*[^\s=?/<"`]{1,255}\s*=(?!.*i2paddresshelper=)/;
const HAS_NAME = /(?<!\.b32)\.i2p\b/i;

/** Reads a line amid other text as one of a list, with its name, note or signature. */
export function readListLineInText(text: string): FeedItem | null {
  const bare = unstyled(text.trimEnd().replace(AROUND_LINE, ""));
  if (HOSTS_LINE.test(bare) || isJumpLink(NOTED_URL.exec(bare)?.[1] ?? "")) {
    return readHostsLine(bare);
  }
  return ADDRESS_LINE.test(text.trim()) ? readAddressLine(text) : null;
}

/**
 * Like `withBookMarks`, but also heeds a private mark at the end of an entry, where `cat` puts it
 * if the first file has no last line end. A signed line's own fields are no marks: each has a "=".
 */
export function withOwnMarks(read: LineReader, marks: BookMarks): LineReader {
  const readMarked = withBookMarks(read, marks);
  return (text) => {
    const at = text.lastIndexOf("#");
    const comment = at > 0 && HOSTS_LINE.test(text) ? text.slice(at) : null;
    if (!comment || comment.includes("=") || !hasPrivateMark(comment)) return readMarked(text);
    try {
      return readMarked(text.slice(0, at));
    } finally {
      marks.pass(comment);
    }
  };
}

/**
 * Whether a line has an address and what may be meant as its name: any word beside a destination,
 * or a single word beside a b32 or b33, as those stand in sentences too.
 */
export function hasLooseName(line: string): boolean {
  const finds = [...findsIn(line)];
  if (finds.length !== 1) return false;
  const [{ entry, text }] = finds;
  if (entry instanceof I2pError || entry.name !== null) return false;
  const words = uncoloured(line).replace(/(^|\s)#.*/s, "").replace(/https?:\/\/\S*/gi, "")
    .replace(text, " ").split(/\s+/).filter((word) => /\p{L}/u.test(word));
  return entry.address.kind === "destination" ? words.length > 0 : words.length === 1;
}

/** What may be taken from a bad line. None if its address would lose a name: it is reported then. */
function findsInBadLine(text: string): Find[] {
  if (MEANT_AS_ENTRY.test(text) || hasLooseName(text)) return [];
  const finds = [...findsIn(text)];
  const hasNameless = finds.some(({ entry }) => entry instanceof I2pError || entry.name === null);
  return hasNameless && HAS_NAME.test(text) ? [] : finds;
}

/** A line that `readListLine` cannot read is tried as any other text. */
export function* readOwnList(lines: Lines, readListLine: LineReader): Iterable<ListLine> {
  const marks = new BookMarks();
  const picker = new Picker(marks);
  const read = withOwnMarks((text) => {
    try {
      return readListLine(text);
    } catch (error) {
      const item = error instanceof I2pError && readListLineInText(text);
      if (item) return item;
      throw error;
    }
  }, marks);
  let line = 0;
  for (const text of lines) {
    line++;
    if (text === null) {
      yield { line, item: lineTooLong() };
      continue;
    }
    const listed = readLine(line, text, () => read(text));
    const finds = listed[0]?.item instanceof I2pError ? findsInBadLine(text) : [];
    if (finds.length > 0) yield* picker.take(line, finds);
    else for (const found of listed) yield found;
  }
  yield* picker.finish();
}
