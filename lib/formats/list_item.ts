/** What every reader of a list gives to the book. */
import type { Address } from "../address/address.ts";
import type { B33 } from "../address/b33.ts";
import type { Credentials } from "../address/credentials.ts";
import type { Book } from "../books.ts";
import { attempt, badInput, type ErrorReport, I2pError } from "../errors.ts";
import { LIMITS, tooLarge } from "../limits.ts";
import type { Destination } from "../structures/destination.ts";

/** A note as it is stored. Empty text is none. */
export function parseNote(text: string | null | undefined): string | null {
  if (text && text.length > LIMITS.noteChars) {
    throw badInput("too_large", `a note holds at most ${LIMITS.noteChars} characters`);
  }
  // SQLite's text ends at a NUL.
  return text ? text.toWellFormed().replaceAll("\0", "\ufffd") : null;
}

/** One target of a name, or a nameless one. Times are milliseconds. */
export interface EntryItem {
  readonly type: "entry";
  readonly name: string | null;
  readonly address: Address;
  /** `feed`: the rules for feeds apply. `book`: taken whole. `several`: a name may also recur. */
  readonly rules: "feed" | "book" | "several";
  /** Whether it was written as a jump link, as in a bookmark. */
  readonly isLink?: boolean;
  readonly book?: Book;
  readonly note?: string | null;
  readonly source?: string | null;
  readonly added?: number;
  readonly modified?: number;
  /** Whether the user chose it over what a list said. */
  readonly pinned?: boolean;
  /** The destination behind a b32 or b33, and whether the public view may show it. */
  readonly known?: { readonly destination: Destination; readonly veiled: boolean };
}

export interface MappingItem {
  readonly type: "mapping";
  readonly b33: B33;
  readonly credentials: Credentials;
  readonly destination: Destination | null;
}

/** A signed line, left as text so that a known one need not be parsed. */
export interface SignedItem {
  readonly type: "signed";
  readonly text: string;
  readonly book?: Book;
}

export interface SubscriptionItem {
  readonly type: "subscription";
  readonly url: string;
  readonly time?: number;
}

/**
 * What came of a signed line. `extended` is an `adddest` that joined an older destination, `noted`
 * had nothing to do, and `overruled` took effect until the user changed the name.
 */
export const LINE_OUTCOMES = [
  "applied",
  "extended",
  "noted",
  "ignored",
  "conflict",
  "overruled",
] as const;
export type LineOutcome = typeof LINE_OUTCOMES[number];

interface Remembered {
  readonly book: Book;
  readonly source: string;
  readonly time: number;
}

/** What a book remembers besides its entries. Only its own JSON export carries these. */
export type MemoryItem =
  | Remembered & { readonly type: "line"; readonly text: string; readonly outcome: LineOutcome }
  | Remembered & {
    readonly type: "removal";
    readonly name: string;
    readonly b32: string | null;
    readonly plainB33: string | null;
    readonly signed: number | null;
  }
  | Remembered & {
    readonly type: "conflict";
    readonly name: string;
    readonly action: string;
    readonly claim: Address;
    readonly heldName: string;
    readonly held: Address;
    readonly dismissed: boolean;
  };

/** All that a feed can hold. */
export type FeedItem = EntryItem | SignedItem;

export type Item = FeedItem | MappingItem | MemoryItem | SubscriptionItem;

/** Says that a line is taken, but not exactly as it stood. */
export interface WarningItem extends ErrorReport {
  readonly type: "warning";
}

/** An item, or why its line gave none. In a binary file, `line` counts records. */
export interface ListLine<T extends Item = Item> {
  readonly line: number;
  readonly item: T | WarningItem | I2pError;
}

/** `links` is any text that has addresses in it. */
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

/** Lines as `splitLines` gives them. */
export type Lines = Iterable<string | null>;

export function lineTooLong(): I2pError {
  return tooLarge("the line", LIMITS.lineBytes);
}

const NOT_UTF8: WarningItem = {
  type: "warning",
  code: "bad_encoding",
  message: "the line has characters that are not UTF-8: save the file as UTF-8 to keep them",
};

/** Reads one line's text, and names a wrong encoding where that is the likely fault. */
export function readLine<T extends Item>(
  line: number,
  text: string,
  read: () => T | null,
): ListLine<T>[] {
  const item = attempt(read);
  if (item === null) return [];
  if (!text.includes("\ufffd")) return [{ line, item }];
  return item instanceof I2pError
    ? [{ line, item: badInput(NOT_UTF8.code, NOT_UTF8.message) }]
    : [{ line, item }, { line, item: NOT_UTF8 }];
}

/** Reads a format with one item to a line. `read` gives null for a line that says nothing. */
export function* readEachLine<T extends Item>(
  lines: Lines,
  read: (text: string) => T | null,
): Iterable<ListLine<T>> {
  let line = 0;
  for (const text of lines) {
    line++;
    if (text === null) yield { line, item: lineTooLong() };
    else yield* readLine(line, text, () => read(text));
  }
}
