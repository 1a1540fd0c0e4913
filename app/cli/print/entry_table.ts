/**
 * The table of `list` and `search`. It is cut to the terminal's width, but whole in a pipe or file.
 */
import stringWidth from "string-width";
import { type Entry, shortAddress } from "../../../db/mod.ts";
import { printable } from "../../../lib/encoding/text.ts";
import type { Output } from "./output.ts";

const HEADING = ["NAME", "BOOK", "ADDRESS", "STATE", "NOTE"];
const GAP = 2;
/** The width of the BOOK ("private") and STATE ("unknown") columns, and of all four gaps. */
const FIXED = 7 + 7 + 4 * GAP;
const FULL_ADDRESS = 64;
/** Enough of a b32 for `search` to find it. */
const SHORT_ADDRESS = 11;
const LEAST_NOTE = 16;

function cut(text: string, width: number): string {
  if (stringWidth(text) <= width) return text;
  let kept = "";
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    if (stringWidth(kept + segment) >= width) break;
    kept += segment;
  }
  return `${kept}…`;
}

/** Fits the rows to the terminal. A name that is too long for its column gets a line of its own. */
function fitted(rows: readonly string[][], columns: number): string[] {
  const longest = Math.max(...rows.map(([name]) => name.length));
  const hasNotes = rows.some((row) => row !== HEADING && row[4] !== "");
  const room = columns - FIXED - (hasNotes ? LEAST_NOTE : HEADING[4].length);
  const addressWidth = longest + FULL_ADDRESS <= room ? FULL_ADDRESS : SHORT_ADDRESS;
  const nameWidth = Math.max(4, Math.min(longest, room - addressWidth));
  return rows.flatMap(([name, book, address, state, note]) => {
    const isLong = name.length > nameWidth;
    const cells = [
      (isLong ? "" : name).padEnd(nameWidth),
      book.padEnd(7),
      cut(address, addressWidth).padEnd(addressWidth),
      (state === "unknown" ? "-" : state).padEnd(7),
      printable(note),
    ];
    const line = cells.join(" ".repeat(GAP)).trimEnd();
    return (isLong ? [name, line] : [line]).map((text) => cut(text, columns));
  });
}

export function printEntryTable(out: Output, entries: readonly Entry[], heading: boolean): void {
  const rows = entries.map((entry) => {
    const { name, book, state, note } = entry;
    return [name ?? "-", book, shortAddress(entry), state, note ?? ""];
  });
  if (heading) rows.unshift(HEADING);
  const { columns } = out;
  if (columns === null) return out.table(rows, { heading });
  for (const [at, line] of fitted(rows, columns).entries()) {
    out.line(line, heading && at === 0 ? "bold" : undefined);
  }
}
