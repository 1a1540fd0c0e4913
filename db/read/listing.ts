import { type Book, bookNumber, BOOKS } from "../../lib/books.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { isoTime } from "../../lib/time.ts";
import type { Connection } from "../store/connection.ts";
import { type Resolver, type Sites, visible } from "./lookup.ts";
import { ROUTER } from "../store/migrations.ts";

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
}

/** An entry with all that an export needs. */
export interface FullEntry extends Entry {
  readonly destination: string | null;
  readonly given: "destination" | "b32" | "b33";
  /** Its flags may differ from those of the mapping, which `b33` has. */
  readonly givenB33: string | null;
  readonly veiled: boolean;
}

type Row = [
  name: string | null,
  book: number,
  alias: string | null,
  b33: string | null,
  veiled: number,
  source: string,
  added: number,
  modified: number | null,
  note: string | null,
  bytes: Uint8Array | null,
  b32: string | null,
  plainB33: string | null,
  keyed: number,
];

/** The condition for one book. Its constants let SQLite pick the index of the small books. */
export function inBook(book: Book | undefined): string {
  if (book === undefined) return "";
  const number = bookNumber(book);
  return `AND book = ${number} ${number < ROUTER ? "AND book < 2" : ""}`;
}

/** The entry as `list` and `search` give it. */
export function briefEntry(entry: FullEntry, owner: boolean): Entry {
  const { name, book, b32, b33, encrypted, source, added, modified, note } = entry;
  const brief = { name, book, b32, b33, encrypted, source, added, modified, note };
  return owner ? brief : { ...brief, source: null, added: null, modified: null, note: null };
}

/** Reads entries in the order of their names. */
export class Listing {
  readonly #db: Connection;
  readonly #resolver: Resolver;
  readonly #seen: string;
  readonly #select: string;

  constructor(db: Connection, resolver: Resolver, owner: boolean) {
    this.#db = db;
    this.#resolver = resolver;
    this.#seen = visible(owner);
    this.#select = `SELECT name, book, alias, b33, veiled, source, added, modified, note,
        bytes, b32, plain_b33,
        EXISTS (SELECT 1 FROM targets WHERE alias = d.plain_b33 AND ${this.#seen})
      FROM targets LEFT JOIN destinations d ON d.id = destination ${owner ? "" : "AND NOT veiled"}
      WHERE ${this.#seen}`;
  }

  names(after: string, limit: number, book?: Book): string[] {
    return this.#db.column(
      `SELECT DISTINCT name FROM targets WHERE name > ? AND ${this.#seen} ${inBook(book)}
       ORDER BY name LIMIT ?`,
      after,
      limit,
    );
  }

  entries(names: readonly string[], book?: Book): FullEntry[] {
    const sites: Sites = new Map();
    return this.#db.all<Row>(
      `${this.#select} AND name IN (SELECT value FROM json_each(?)) ${inBook(book)}
       ORDER BY name, book, position`,
      JSON.stringify(names),
    ).map((row) => this.#entry(row, sites));
  }

  nameless(): FullEntry[] {
    const sites: Sites = new Map();
    return this.#db.all<Row>(
      `${this.#select} AND name IS NULL ORDER BY coalesce(b32, alias), alias`,
    )
      .map((row) => this.#entry(row, sites));
  }

  /** Each name's entries in turn. It holds no statement open between two batches. */
  *byName(book?: Book): Iterable<FullEntry[]> {
    for (let after = "";;) {
      const batch = this.#db.snapshot(() => this.entries(this.names(after, 500, book), book));
      if (batch.length === 0) return;
      yield* Map.groupBy(batch, (entry) => entry.name).values();
      after = batch.at(-1)!.name!;
    }
  }

  /** How many names each book has. */
  counts(): Record<Book, number> {
    const count = (book: Book): number =>
      this.#db.value(
        `SELECT count(DISTINCT name) FROM targets WHERE ${this.#seen} ${inBook(book)}`,
      )!;
    return { private: count("private"), local: count("local"), router: count("router") };
  }

  #entry(row: Row, sites: Sites): FullEntry {
    const [name, book, alias, givenB33, veiled, source, added, modified, note, bytes] = row;
    let [b32, b33] = [row[10] ?? (givenB33 ? null : alias), givenB33 ?? row[11]];
    let destination = bytes && encodeBase64(bytes);
    let encrypted = givenB33 !== null;
    const site = givenB33 || row[12] ? this.#resolver.site(givenB33 ? alias! : b33!, sites) : null;
    if (givenB33 && site?.candidates.length === 1) ({ b32, destination } = site.candidates[0]);
    if (site?.mapped && (givenB33 || site.candidates.some((match) => match.b32 === b32))) {
      [b33, encrypted] = [site.b33, true];
    }
    return {
      name,
      book: BOOKS[book],
      b32,
      b33,
      encrypted,
      source,
      added: isoTime(added),
      modified: modified === null ? null : isoTime(modified),
      note,
      destination,
      given: givenB33 ? "b33" : alias ? "b32" : "destination",
      givenB33,
      veiled: veiled === 1,
    };
  }
}
