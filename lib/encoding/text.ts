/** Text files as people save them: UTF-8 or UTF-16, marked or not, with any line ending. */
import { badInput } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { concatBytes, fromUtf8, startsWith } from "./bytes.ts";
import { type Chunks, peekBytes } from "./chunks.ts";

const SAMPLE_BYTES = 256;
/** A control character, other than a space and the colour codes of terminals and IRC. */
// deno-lint-ignore no-control-regex
const NOT_TEXT = /[^\P{Cc}\s\x02\x03\x0f\x1b\x1d\x1f]/gu;

/** The encoding of a file that starts with `head`, or null if it is not text. */
function textEncoding(head: Uint8Array): string | null {
  const sample = head.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  sample.forEach((byte, at) => zeros[at % 2] += Number(byte === 0));
  let encoding = "utf-8";
  if (startsWith(head, [0xff, 0xfe]) || zeros[1] > sample.length / 4) encoding = "utf-16le";
  else if (startsWith(head, [0xfe, 0xff]) || zeros[0] > sample.length / 4) encoding = "utf-16be";
  const controls = new TextDecoder(encoding).decode(sample).match(NOT_TEXT) ?? [];
  return controls.length > 4 ? null : encoding;
}

/** Decodes a small text file, or gives null if it is not text. */
export function decodeText(bytes: Uint8Array): string | null {
  const encoding = textEncoding(bytes);
  const text = encoding && new TextDecoder(encoding).decode(bytes);
  return text === null || /[^\P{Cc}\s]/u.test(text) ? null : text;
}

/** Decodes a stream, after waiting for `sampleBytes` of it. Bad bytes become U+FFFD. */
export function* readText(input: Chunks, sampleBytes: number = SAMPLE_BYTES): Iterable<string> {
  const [head, chunks] = peekBytes(input, sampleBytes);
  const encoding = textEncoding(head);
  if (!encoding) {
    throw badInput("not_a_list", "this is not a list: it is not text in UTF-8 or UTF-16");
  }
  const decoder = new TextDecoder(encoding);
  for (const chunk of chunks) yield decoder.decode(chunk, { stream: true });
  yield decoder.decode();
}

/** How many bytes at the end start a UTF-8 character that is not yet whole. */
function unfinishedBytes(bytes: Uint8Array): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) return 0;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
  }
  return 0;
}

/** The line as UTF-8, unless it has more bytes that are not than characters that are. */
function mostlyUtf8(line: Uint8Array): string | null {
  const text = fromUtf8(line);
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  return count(/\ufffd/g) > count(/[\x80-\ufffc]/g) ? null : text;
}

/**
 * As {@link readText}, but a line that is not UTF-8 is read as Windows-1252, in which spreadsheets
 * save. `onLegacy` gets the number of each such line.
 */
export function* readLegacyText(input: Chunks, onLegacy: (line: number) => void): Iterable<string> {
  const [head, chunks] = peekBytes(input, SAMPLE_BYTES);
  if (textEncoding(head) !== "utf-8" || startsWith(head, [0xef, 0xbb, 0xbf])) {
    return yield* readText(chunks);
  }
  const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  const asUtf8 = (bytes: Uint8Array): string | null => {
    try {
      return strict.decode(bytes);
    } catch {
      return null;
    }
  };
  let line = 1;
  function decode(bytes: Uint8Array): string {
    const whole = asUtf8(bytes);
    let text = "";
    for (let start = 0, end; start < bytes.length; start = end) {
      end = bytes.indexOf(0x0a, start) + 1 || bytes.length;
      const part = whole === null ? mostlyUtf8(bytes.subarray(start, end)) : "";
      if (part === null) onLegacy(line);
      text += part ?? new TextDecoder("windows-1252").decode(bytes.subarray(start, end));
      if (bytes[end - 1] === 0x0a) line++;
    }
    return whole ?? text;
  }
  let open: Uint8Array = new Uint8Array();
  for (const chunk of chunks) {
    const bytes = open.length === 0 ? chunk : concatBytes([open, chunk]);
    const end = bytes.length - unfinishedBytes(bytes);
    yield decode(bytes.subarray(0, end));
    open = bytes.subarray(end);
  }
  yield decode(open);
}

export function checkLineCount(count: number): void {
  if (count <= LIMITS.listLines) return;
  throw badInput("too_large", `the list has more than ${LIMITS.listLines} lines`);
}

/** Splits text into lines. One past the limit comes as null, and is never held whole. */
export function* splitLines(pieces: Iterable<string>): Iterable<string | null> {
  let open: string | null = "";
  let afterReturn = false;
  let count = 0;
  const extended = (text: string): string | null =>
    open === null || open.length + text.length > LIMITS.lineBytes ? null : open + text;

  for (let text of pieces) {
    if (text === "") continue;
    if (afterReturn && text[0] === "\n") text = text.slice(1);
    afterReturn = text.endsWith("\r");
    const parts = text.includes("\r") ? text.split(/\r\n?|\n/) : text.split("\n");
    const last = parts.pop()!;
    checkLineCount(count += parts.length);
    for (const part of parts) {
      yield extended(part);
      open = "";
    }
    open = extended(last);
  }
  if (open !== "") yield open;
}

/** Makes text safe on a terminal's line: no control characters, and no change of direction. */
export function printable(text: string): string {
  return text.replace(/\r?\n|\t/g, " ").replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, "\ufffd");
}

/** The same for text of several lines, which keeps its tabs and its lines' ends. */
export function printableLines(text: string): string {
  return text.replace(/\r(?!\n)|[^\P{Cc}\t\r\n]|\p{Bidi_Control}/gu, "\ufffd");
}

/** JSON on one line, with the control characters that JSON allows escaped too. */
export function jsonLine(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Such as "5,200". `toLocaleString` would take 15 ms to load its tables. */
export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Such as "1 name" and "5,200 names". */
export function counted(count: number, thing: string): string {
  return `${withCommas(count)} ${thing}${count === 1 ? "" : "s"}`;
}

const MOST_NAMED = 5;

/** The first few of `total` things, for a message. */
export function someOf(things: readonly string[], total: number = things.length): string {
  const rest = total - MOST_NAMED;
  return things.slice(0, MOST_NAMED).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}
