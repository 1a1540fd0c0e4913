/** What visitors can get of a name and its site. */
import type { Site } from "../../lib/address/site.ts";
import type { Connection } from "../store/connection.ts";
import { LookupRows } from "../store/lookup_rows.ts";
import { Listing } from "./listing.ts";
import { agreesWith, lookUp, type Match } from "./lookup.ts";

export class Exposure {
  readonly #listing: Listing;
  readonly #rows: LookupRows;

  constructor(db: Connection) {
    this.#listing = new Listing(db, "public");
    this.#rows = new LookupRows(db, "public");
  }

  /** Whether the name is public, for any site. */
  hasName(name: string): boolean {
    return this.#listing.entries([name]).length > 0;
  }

  hasEntry(name: string, site: Site): boolean {
    return agreesWith(this.#listing.entries([name]), site);
  }

  /** Whether the site is public, under any name. */
  hasSite(site: Site): boolean {
    return this.#matchesOf(site).length > 0;
  }

  hasDestination(site: Site): boolean {
    return this.#matchesOf(site).some((match) => match.destination !== null);
  }

  #matchesOf(site: Site): Match[] {
    return [site.b32, site.plainB33]
      .flatMap((address) => address ? lookUp(this.#rows, address).matches : [])
      .filter((match) => agreesWith([match], site));
  }
}
