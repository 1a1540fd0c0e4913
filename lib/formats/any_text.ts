/** The last resort of an import: a text that is no list, but has addresses in it. */
import { checkLineCount } from "../encoding/text.ts";
import { LIMITS } from "../limits.ts";
import { BookMarks } from "./book_marks.ts";
import { findsIn } from "./finds.ts";
import { type ListLine, readLine } from "./list_item.ts";
import { readListLineInText, withOwnMarks } from "./own_list.ts";
import { Picker } from "./picker.ts";

/** No link has the first of these in it, and no address the second. */
const CUTTING_MARKS = [[" ", '"', "<", ">"], [",", ";", "/"]];

/** Where to cut a long line: after a mark near its end, or for want of one at the end. */
function placeToCut(text: string): number {
  for (const marks of CUTTING_MARKS) {
    const at = Math.max(...marks.map((mark) => text.lastIndexOf(mark))) + 1;
    if (text.length - at <= LIMITS.lineBytes / 2) return at;
  }
  return text.length;
}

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
    const end = placeToCut(open);
    yield { line, text: open.slice(0, end) };
    open = open.slice(end);
  }
  yield { line, text: open };
}

/** If it has nothing that even looks like an address, it throws `none`. */
export function* readAnyText(pieces: Iterable<string>, none: Error): Iterable<ListLine> {
  const marks = new BookMarks();
  const picker = new Picker(marks);
  const read = withOwnMarks(readListLineInText, marks);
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
