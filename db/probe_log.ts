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

/**
 * The stored results of probes, which `probeSites` makes: which sites were up or down. Storing a
 * result adds no step to the history.
 */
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

  /** An opaque value that differs after every change to the probe results that visitors see. */
  get publicVersion(): string {
    return this.#db.read(() => `${this.#db.fileNumber} ${readCounter(this.#db, "probe")}`);
  }

  /**
   * The sites to probe: those that the queries (names or addresses) lead to or, without queries,
   * all public sites that are not encrypted. Sites that claim their names in open conflicts are
   * included.
   */
  targets(queries?: readonly string[]): ProbeTarget[] {
    return this.#db.snapshot(() =>
      queries
        ? namedTargets(this.#db, this.#listing, queries.map((query) => this.#book.lookup(query)))
        : publicTargets(this.#db, this.#listing)
    );
  }

  /** Stores the results of probes. The public view gets only the results for public targets. */
  save(findings: readonly Finding[]): void {
    saveFindings(this.#db, findings);
  }

  /**
   * The state that the last probe found for the site at a b32 or b33, and when the site was last
   * up.
   */
  of(address: string): Pick<Entry, "state" | "lastUp"> {
    return this.#db.read(() => lastProbe(this.#db, address));
  }

  /**
   * The b32 addresses of up to `limit` public sites that were up at their last probe, the most
   * recent first.
   */
  lastSeenUp(limit: number): string[] {
    return this.#db.snapshot(() => witnesses(this.#db, limit));
  }

  /**
   * Whether the site at a b32 has a public name and is not encrypted, and so may be probed without
   * the user asking for it.
   */
  isPublic(b32: string): boolean {
    return this.#db.snapshot(() => isPublicSite(this.#db, b32));
  }
}
