/** The last resort of an import: a text that is no list, but has addresses in it. */
import { isJumpLink } from "../address/jump_link.ts";
import { checkLineCount } from "../encoding/text.ts";
import { I2pError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { BookMarks } from "./book_marks.ts";
import { findsIn } from "./finds.ts";
import {
  ADDRESS_LINE,
  HOSTS_LINE,
  readAddressLine,
  readHostsLine,
  withBookMarks,
} from "./hosts.ts";
import { type FeedItem, type Lines, lineTooLong, type ListLine, readLine } from "./list_item.ts";
import { Picker } from "./picker.ts";

/** What stands around a list's line in Markdown, and after it in a page. */
const AROUND_LINE = /^\s*(?:[-*>]\s+)?`?|`$|(?:<\/?(?:br|pre|p|li|body|html) ?\/?>){1,4}$/gi;
/** A name and "=", even a bad name. Such a line is rejected, and not stripped of its name. */
const MEANT_AS_ENTRY = /^\s*[^\s=?/<"`]{1,255}\s*=(?!.*i2paddresshelper=)/;
const NOTED_URL = /^(https?:\/\/\S*)\s+#/;

/** Lines of any length: a long one, as in a packed page, comes in parts that cut no address. */
function* partsOf(pieces: Iterable<string>): Iterable<{ line: number; text: string }> {
  let [line, open, isAfterReturn] = [1, "", false];
  for (const piece of pieces) {
    const lines = (isAfterReturn ? piece.replace(/^\n/, "") : piece).split(/\r\n?|\n/);
    if (piece !== "") isAfterReturn = piece.endsWith("\r");
    lines[0] = open + lines[0];
    open = lines.pop()!;
    checkLineCount(line + lines.length - 1);
    for (const text of lines) yield { line: line++, text };
    if (open.length <= LIMITS.lineBytes) continue;
    const ends = [' "<>', ",;/"].map((marks) =>
      Math.max(...[...marks].map((mark) => open.lastIndexOf(mark))) + 1
    );
    const end = ends.find((at) => open.length - at <= LIMITS.lineBytes / 2) ?? open.length;
    yield { line, text: open.slice(0, end) };
    open = open.slice(end);
  }
  yield { line, text: open };
}

/** The line as one of a list, with its name, note or signature. Null if it is none. */
function readAsListLine(text: string): FeedItem | null {
  const bare = text.replace(AROUND_LINE, "");
  if (HOSTS_LINE.test(bare) || isJumpLink(NOTED_URL.exec(bare)?.[1] ?? "")) {
    return readHostsLine(bare);
  }
  return ADDRESS_LINE.test(text) ? readAddressLine(text) : null;
}

/** If it has nothing that even looks like an address, it throws `none`. */
export function* readAnyText(pieces: Iterable<string>, none: Error): Iterable<ListLine> {
  const marks = new BookMarks();
  const [picker, read] = [new Picker(marks), withBookMarks(readAsListLine, marks)];
  let hasListed = false;
  for (const { line, text } of partsOf(pieces)) {
    const listed = readLine(line, text, () => read(text));
    for (const found of listed) picker.pass(found);
    hasListed ||= listed.length > 0;
    yield* listed.length > 0 ? listed : picker.take(line, findsIn(text));
  }
  if (!hasListed && !picker.hasPicked) throw none;
  yield* picker.finish();
}

/** A hosts.txt of the user's own. A line that is none of a list's is searched like any text. */
export function* readOwnHosts(lines: Lines): Iterable<ListLine> {
  const marks = new BookMarks();
  const [picker, read] = [new Picker(marks), withBookMarks(readHostsLine, marks)];
  let line = 0;
  for (const text of lines) {
    line++;
    if (text === null) {
      yield { line, item: lineTooLong() };
      continue;
    }
    const listed = readLine(line, text, () => read(text));
    const isOtherText = listed[0]?.item instanceof I2pError && !MEANT_AS_ENTRY.test(text);
    const finds = isOtherText ? [...findsIn(text)] : [];
    if (finds.length > 0) yield* picker.take(line, finds);
    else for (const found of listed) yield found;
  }
  yield* picker.finish();
}
