import type { BookView } from "./book_view.ts";
import { type Finding, saveFindings } from "./edit/probe_results.ts";
import { type Entry, Listing } from "./read/listing.ts";
import {
  isPublicSite,
  lastProbe,
  namedTargets,
  type ProbeTarget,
  publicTargets,
  witnesses,
} from "./read/probe_targets.ts";
import type { Connection } from "./store/connection.ts";
import { readCounter } from "./store/counters.ts";

/** What a book knows of which sites are up. `probeSites` fills it. No change here is a step. */
export class ProbeLog {
  readonly #db: Connection;
  readonly #book: BookView;
  readonly #listing: Listing;

  /** Not for use outside the package: see `AddressBook.probes`. */
  constructor(db: Connection, book: BookView) {
    this.#db = db;
    this.#book = book;
    this.#listing = new Listing(db, "owner");
  }

  /** An opaque value that differs after every change to what the public sees of the results. */
  get publicVersion(): string {
    return this.#db.read(() => `${this.#db.fileNumber} ${readCounter(this.#db, "probe")}`);
  }

  /** The sites to ask for: those of these queries, or else all public ones. */
  targets(queries?: readonly string[]): ProbeTarget[] {
    return this.#db.snapshot(() =>
      queries
        ? namedTargets(this.#db, this.#listing, queries.map((query) => this.#book.lookup(query)))
        : publicTargets(this.#db, this.#listing)
    );
  }

  save(findings: readonly Finding[]): void {
    saveFindings(this.#db, findings);
  }

  /** What has been found of the site at a b32 or b33. */
  of(address: string): Pick<Entry, "state" | "lastUp"> {
    return this.#db.read(() => lastProbe(this.#db, address));
  }

  /** The b32 addresses of the public sites that were found up most lately. */
  lastSeenUp(limit: number): string[] {
    return this.#db.snapshot(() => witnesses(this.#db, limit));
  }

  /** Whether the site at a b32 may be asked for without the user naming it. */
  isPublic(b32: string): boolean {
    return this.#db.snapshot(() => isPublicSite(this.#db, b32));
  }
}
