import { jumpName, makeJumpLink } from "../lib/address/jump_link.ts";
import { unwrap } from "../lib/address/pasted.ts";
import type { Book } from "../lib/books.ts";
import { badInput, refused } from "../lib/errors.ts";
import { LIMITS } from "../lib/limits.ts";
import { briefEntry, type Entry, Listing } from "./read/listing.ts";
import { type Lookup, lookUp, type Match } from "./read/lookup.ts";
import { searchNames, suggestNames } from "./read/search.ts";
import type { Connection } from "./store/connection.ts";
import { LookupRows } from "./store/lookup_rows.ts";
import type { View } from "./store/tables.ts";

/** From so many on, mapping the file repays its cost. */
const MANY_LOOKUPS = 200;

/** Which page of names to give. */
export interface PageOptions {
  readonly book?: Book;
  /** The `cursor` of the page before. */
  readonly cursor?: string | null;
  /** How many names, 50 by default. Each has a row for each of its targets. */
  readonly limit?: number;
}

/** Some names' entries. `cursor` leads to the next page, and is null on the last. */
export interface Page {
  readonly rows: readonly Entry[];
  readonly cursor: string | null;
}

/** What a jump link carries. With an encrypted site's full destination, i2pd reports it down. */
export function jumpValue(match: Match): string {
  return (match.encrypted ? match.b33 : match.destination ?? match.b32)!;
}

/**
 * Reads a book. The owner's view has all of it. The public view has only the names in `local`
 * and `router` with their targets, and answers as if nothing else existed.
 */
export class BookView {
  readonly #db: Connection;
  readonly #view: View;
  readonly #rows: LookupRows;
  readonly #listing: Listing;
  #lookups = 0;

  /** Not for use outside the package: see {@link AddressBook.open} and `publicView`. */
  constructor(db: Connection, view: View) {
    this.#db = db;
    this.#view = view;
    this.#rows = new LookupRows(db, view);
    this.#listing = new Listing(db, view);
  }

  /** Looks up a name, URL, b32, b33, destination, hash or signing key. */
  lookup(query: string): Lookup {
    return this.#db.read(() => {
      if (++this.#lookups === MANY_LOOKUPS) this.#db.mapFile();
      return lookUp(this.#rows, query);
    });
  }

  /** Every entry, by name. */
  *list(options: { book?: Book } = {}): Iterable<Entry> {
    for (const entries of this.#listing.byName(options.book)) {
      for (const entry of entries) yield briefEntry(entry, this.#view);
    }
  }

  /** The entries of exactly these stored names, in every book. */
  entries(names: readonly string[]): Entry[] {
    return this.#db.read(() => this.#listing.entries(names))
      .map((entry) => briefEntry(entry, this.#view));
  }

  /** A page of the names that hold the text, or whose note does. Empty text matches all. */
  search(text: string, { book, cursor, limit = 50 }: PageOptions = {}): Page {
    if (!Number.isInteger(limit) || limit < 1 || limit > LIMITS.pageRows) {
      throw badInput("bad_usage", `a page holds 1 to ${LIMITS.pageRows} names`);
    }
    const range = { after: cursor ?? "", limit: limit + 1, book };
    return this.#db.snapshot(() => {
      const names = text.trim() === ""
        ? this.#listing.names(range)
        : searchNames(this.#db, this.#view, text, range);
      const entries = this.#listing.entries(names.slice(0, limit), book);
      return {
        rows: entries.map((entry) => briefEntry(entry, this.#view)),
        cursor: names.length > limit ? names[limit - 1] : null,
      };
    });
  }

  /** Up to three names that a mistyped one may stand for. */
  suggest(name: string): string[] {
    return this.#db.read(() => suggestNames(this.#db, this.#view, name));
  }

  /** How many names each book has. */
  counts(): Record<Book, number> {
    return this.#db.snapshot(() => this.#listing.counts());
  }

  /** The link that teaches a router's proxy the name that is given, or is in a URL, and leads there. */
  jump(given: string): string {
    const nameOrUrl = unwrap(given);
    const name = jumpName(nameOrUrl);
    const [match] = this.lookup(name).matches;
    if (!match) throw refused("not_found", `${name} is not in the book`);
    return makeJumpLink(nameOrUrl, jumpValue(match));
  }
}
