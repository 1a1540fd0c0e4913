import type { Book } from "../../lib/books.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { isoTime } from "../../lib/time.ts";
import type { Connection } from "../store/connection.ts";
import {
  countNames,
  type EntryRow,
  entryRows,
  namelessRows,
  namesInOrder,
} from "../store/listing_rows.ts";
import { LookupRows } from "../store/lookup_rows.ts";
import type { NameRange } from "../store/name_search.ts";
import type { SiteState } from "../store/ordered_names.ts";
import type { View } from "../store/tables.ts";
import { isEncryptedAs, KnownKeys } from "./keys.ts";

/** One target of a name. The public view has no source, dates or note. */
export interface Entry {
  /** Null for an address that is kept without a name. */
  readonly name: string | null;
  readonly book: Book;
  readonly b32: string | null;
  readonly b33: string | null;
  readonly encrypted: boolean;
  readonly source: string | null;
  /** An ISO 8601 time, as is `modified`. */
  readonly added: string | null;
  readonly modified: string | null;
  readonly note: string | null;
  /** The result of the last conclusive probe. `lastUp` is when a probe last found the site up. */
  readonly state: SiteState;
  readonly lastUp: string | null;
}

/** An entry with all that an export needs. */
export interface FullEntry extends Entry {
  readonly destination: string | null;
  readonly given: "destination" | "b32" | "b33";
  /**
   * The b33 as the target was given it. Its flags may differ from the mapping's, which `b33` shows.
   */
  readonly givenB33: string | null;
  readonly veiled: boolean;
  readonly pinned: boolean;
}

const BATCH = 500;

/** The entry as `list` and `search` give it. */
export function briefEntry(entry: FullEntry, view: View): Entry {
  const { name, book, b32, b33, encrypted, source, added, modified, note, state, lastUp } = entry;
  const brief = { name, book, b32, b33, encrypted, source, added, modified, note, state, lastUp };
  return view === "owner"
    ? brief
    : { ...brief, source: null, added: null, modified: null, note: null };
}

/** A target's addresses: its own, and what the book knows of its key. */
function addressesOf(
  row: EntryRow,
  keys: KnownKeys,
): Pick<FullEntry, "b32" | "b33" | "encrypted"> & { bytes: Uint8Array | null } {
  const { givenAs, givenB33, bytes, b32, plainB33 } = row;
  if (givenB33) {
    const { mapping, certain } = keys.get(givenAs!) ?? {};
    const b33 = mapping?.b33 ?? givenB33;
    return { b32: certain?.b32 ?? null, b33, encrypted: true, bytes: certain?.bytes ?? null };
  }
  const key = row.keyed ? keys.get(plainB33!) : null;
  if (key && isEncryptedAs(key, b32!)) return { b32, b33: key.b33, encrypted: true, bytes };
  return { b32: b32 ?? givenAs, b33: plainB33, encrypted: false, bytes };
}

function entryOf(row: EntryRow, keys: KnownKeys): FullEntry {
  const { name, book, givenAs, givenB33, source, added, modified, note } = row;
  const { b32, b33, encrypted, bytes } = addressesOf(row, keys);
  return {
    name,
    book,
    b32,
    b33,
    encrypted,
    source,
    added: isoTime(added),
    modified: modified === null ? null : isoTime(modified),
    note,
    state: row.state ?? "unknown",
    lastUp: row.lastUp === null ? null : isoTime(row.lastUp),
    destination: bytes && encodeBase64(bytes),
    given: givenB33 ? "b33" : givenAs ? "b32" : "destination",
    givenB33,
    veiled: row.veiled === 1,
    pinned: row.pinned === 1,
  };
}

/** Reads the entries of one view, in the order of their names. */
export class Listing {
  readonly #db: Connection;
  readonly #view: View;
  readonly #rows: LookupRows;

  constructor(db: Connection, view: View) {
    this.#db = db;
    this.#view = view;
    this.#rows = new LookupRows(db, view);
  }

  names(range: NameRange): string[] {
    return namesInOrder(this.#db, this.#view, range);
  }

  entries(names: readonly string[], book?: Book, keys = new KnownKeys(this.#rows)): FullEntry[] {
    return entryRows(this.#db, this.#view, names, book).map((row) => entryOf(row, keys));
  }

  nameless(): FullEntry[] {
    const keys = new KnownKeys(this.#rows);
    return namelessRows(this.#db).map((row) => entryOf(row, keys));
  }

  /**
   * All entries, grouped by name, in batches of `BATCH` names. No SQL statement stays open between
   * two batches.
   */
  *batches(book?: Book): Iterable<Map<string, FullEntry[]>> {
    const keys = new KnownKeys(this.#rows);
    for (let after = "";;) {
      const entries = this.#db.snapshot(() =>
        this.entries(this.names({ after, limit: BATCH, book }), book, keys)
      );
      if (entries.length === 0) return;
      yield Map.groupBy(entries, (entry) => entry.name!);
      after = entries.at(-1)!.name!;
    }
  }

  /** Like `batches`, but only for these names, in the order given. */
  *batchesOf(names: readonly string[], book?: Book): Iterable<Map<string, FullEntry[]>> {
    const keys = new KnownKeys(this.#rows);
    for (let start = 0; start < names.length; start += BATCH) {
      const some = names.slice(start, start + BATCH);
      const entries = this.#db.snapshot(() => this.entries(some, book, keys));
      const found = Map.groupBy(entries, (entry) => entry.name!);
      yield new Map(some.filter((name) => found.has(name)).map((name) => [name, found.get(name)!]));
    }
  }

  /** Each name's entries in turn: of all names, or of those given. */
  *byName(book?: Book, names?: readonly string[]): Iterable<FullEntry[]> {
    for (const batch of names ? this.batchesOf(names, book) : this.batches(book)) {
      yield* batch.values();
    }
  }

  /** How many names each book has. */
  counts(): Record<Book, number> {
    const count = (book: Book): number => countNames(this.#db, this.#view, book);
    return { private: count("private"), local: count("local"), router: count("router") };
  }
}
