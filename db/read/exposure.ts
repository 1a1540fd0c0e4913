/**
 * The names, sites and destinations that visitors can see at one moment. Comparing two moments
 * shows what a change would publish.
 */
import { type Site, SiteSet } from "../../lib/address/site.ts";
import type { Connection } from "../store/connection.ts";
import { type PublicTarget, publicTargets } from "../store/public_targets.ts";

export class Exposure {
  readonly names = new Set<string>();
  /** Each public name with its sites. */
  readonly entries = new SiteSet();
  readonly sites = new SiteSet();
  /**
   * The b32s of public targets: `destinations` if visitors see the full destination, and `veiled`
   * if it is hidden from them.
   */
  readonly destinations = new Set<string | null>();
  readonly veiled = new Set<string | null>();

  constructor(targets: readonly PublicTarget[]) {
    for (const target of targets) {
      this.names.add(target.name);
      this.entries.add(target, target.name);
      this.sites.add(target);
      if (target.showsDestination) this.destinations.add(target.b32);
      if (target.veiled) this.veiled.add(target.b32);
    }
  }

  static of(db: Connection): Exposure {
    return new Exposure(publicTargets(db));
  }

  hasEntry(entry: Site & { name: string }): boolean {
    return this.entries.has(entry, entry.name);
  }
}
