import { jumpName, makeJumpLink } from "../lib/address/jump_link.ts";
import { unwrap } from "../lib/address/pasted.ts";
import type { Book } from "../lib/books.ts";
import { badInput, refused } from "../lib/errors.ts";
import { LIMITS } from "../lib/limits.ts";
import { briefEntry, type Entry, Listing } from "./read/listing.ts";
import { type Lookup, lookUp, type Match } from "./read/lookup.ts";
import { findNames, passes, searchNames, suggestNames } from "./read/search.ts";
import type { Connection } from "./store/connection.ts";
import type { NameFilter } from "./store/ordered_names.ts";
import { LookupRows } from "./store/lookup_rows.ts";
import type { View } from "./store/tables.ts";

/**
 * After this many lookups, SQLite is told to map the book's file into memory. That makes each
 * later lookup faster, but would only slow down a command that makes a few.
 */
const MANY_LOOKUPS = 200;

/** Which page of names to give. */
export interface PageOptions extends NameFilter {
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

/**
 * Whether the filter needs only the index of names, so that a page can be read without first
 * finding every match.
 */
function isPlain({ sort = "name", source, from, state, upSince }: NameFilter): boolean {
  return sort === "name" && (source ?? from ?? state ?? upSince) === undefined;
}

/**
 * The address to put in a jump link: the destination if it is known, else the b32. An encrypted
 * site gets its b33, as i2pd reports the site down when given its full destination.
 */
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

  /**
   * Every entry that passes the filter. With `text`, only the entries of the names that match it,
   * as in `search`.
   */
  *list(options: NameFilter & { text?: string } = {}): Iterable<Entry> {
    const { text = "" } = options;
    yield* this.#entriesOf(
      isPlain(options) && !text ? undefined : this.names(text, options),
      options,
    );
  }

  /**
   * The names that pass the filter and match the text, as in `search`, each once. Empty text
   * matches all.
   */
  names(text: string, filter: NameFilter = {}): string[] {
    return this.#db.snapshot(() => {
      if (!isPlain(filter)) this.#db.mapFile();
      return findNames(this.#db, this.#view, text, filter);
    });
  }

  /**
   * The entries of these names that pass the filter. Each name must be spelt exactly as the book
   * stores it.
   */
  entries(names: readonly string[], filter: NameFilter = {}): Entry[] {
    return [...this.#entriesOf([...new Set(names)].sort(), filter)];
  }

  /**
   * A page of the names that match each word of the text: in the name, in its note, or as the start
   * of its b32. Empty text matches all.
   */
  search(text: string, options: PageOptions = {}): Page {
    const { book, cursor, limit = 50 } = options;
    if (!Number.isInteger(limit) || limit < 1 || limit > LIMITS.pageRows) {
      throw badInput("bad_usage", `a page holds 1 to ${LIMITS.pageRows} names`);
    }
    const namesAfterCursor = (): string[] => {
      if (!isPlain(options)) {
        const all = this.names(text, options);
        if (!cursor || all.includes(cursor)) return all.slice(all.indexOf(cursor ?? "") + 1);
        throw refused("stale_cursor", "the cursor's name is no longer in this list: start again");
      }
      const range = { after: cursor ?? "", limit: limit + 1, book };
      return text.trim() === ""
        ? this.#listing.names(range)
        : searchNames(this.#db, this.#view, text, range);
    };
    return this.#db.snapshot(() => {
      const names = namesAfterCursor();
      return {
        rows: [...this.#entriesOf(names.slice(0, limit), options)],
        cursor: names.length > limit ? names[limit - 1] : null,
      };
    });
  }

  /** Up to three of the book's names that resemble a mistyped name. */
  suggest(name: string): string[] {
    return this.#db.read(() => suggestNames(this.#db, this.#view, name));
  }

  /** How many names each book has. */
  counts(): Record<Book, number> {
    return this.#db.snapshot(() => this.#listing.counts());
  }

  /**
   * Makes a jump link for a name, or for a URL with a name. Opening the link teaches a router's
   * proxy the name's address. Throws if the book lacks the name.
   */
  jump(given: string): string {
    const nameOrUrl = unwrap(given);
    const name = jumpName(nameOrUrl);
    const [match] = this.lookup(name).matches;
    if (!match) throw refused("not_found", `${name} is not in the book`);
    return makeJumpLink(nameOrUrl, jumpValue(match));
  }

  *#entriesOf(names: readonly string[] | undefined, filter: NameFilter): Iterable<Entry> {
    for (const entries of this.#listing.byName(filter.book, names)) {
      for (const entry of entries) if (passes(entry, filter)) yield briefEntry(entry, this.#view);
    }
  }
}
