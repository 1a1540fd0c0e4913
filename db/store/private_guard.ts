/**
 * Keeps private names out of the public books. `targets.ts` asks it before each write of a name, so
 * a command that forgets the rule is refused. A command publishes a private name by calling
 * `allow`, which gives the warning that the user must get.
 */
import { withoutWww } from "../../lib/address/host_name.ts";
import { includesSite, type Site } from "../../lib/address/site.ts";
import { type ErrorReport, refused } from "../../lib/errors.ts";
import type { Connection } from "./connection.ts";
import { privateNames } from "./private_names.ts";
import { publicTargetsOfPrivateNames } from "./public_targets.ts";

/**
 * What a new public entry would give away. `entry`: a private name together with the site that it
 * has, or had, in private. `name`: only a private name that no public book has yet, as the new
 * entry is for a different site.
 */
export type Disclosure = "entry" | "name";

type SitesByName = ReadonlyMap<string, readonly Site[]>;

/** Guards one step. It judges by the book as it was when that step began. */
export class PrivateGuard {
  readonly #private: SitesByName;
  readonly #public: SitesByName;
  readonly #allowed = new Set<string>();
  #onDisclosure: ((warning: ErrorReport) => void) | null = null;

  constructor(db: Connection, step: number) {
    const byName = (rows: (Site & { name: string })[]) => Map.groupBy(rows, ({ name }) => name);
    this.#private = byName(privateNames(db));
    this.#public = byName(this.#private.size > 0 ? publicTargetsOfPrivateNames(db, step) : []);
  }

  get hasNames(): boolean {
    return this.#private.size > 0;
  }

  disclosureOf(name: string, site: Site): Disclosure | null {
    if (!this.hasNames || includesSite(this.#public.get(name) ?? [], site)) return null;
    // A jump to www.x.i2p is answered by x.i2p, and a router then keeps the longer form.
    for (const form of [name, withoutWww(name)]) {
      const [hidden, shown] = [this.#private.get(form ?? ""), this.#public.get(form ?? "") ?? []];
      if (!hidden || includesSite(shown, site)) continue;
      if (includesSite(hidden, site)) return "entry";
      if (shown.length === 0 && !this.#public.has(name)) return "name";
    }
    return null;
  }

  /** Lets this step put the name into a public book. Gives a warning if that discloses anything. */
  allow(name: string, ...sites: Site[]): ErrorReport[] {
    this.#allowed.add(name);
    return this.#warningsFor(name, sites);
  }

  #warningsFor(name: string, sites: readonly Site[]): ErrorReport[] {
    const disclosures = sites.map((site) => this.disclosureOf(name, site));
    if (!disclosures.some(Boolean)) return [];
    const which = disclosures.includes("entry") ? "" : ", for another site";
    const message = `the private name ${name} is public now${which}: it is served and exported`;
    return [{ code: "made_public", message }];
  }

  /**
   * Lets this step publish any name, as a feed's update must. If a private name kept a feed's entry
   * out, visitors could infer the name from the gap. `onDisclosure` gets the warning for each
   * private name that is then published.
   */
  allowAll(onDisclosure: (warning: ErrorReport) => void): void {
    this.#onDisclosure = onDisclosure;
  }

  /** Throws unless the entry may go into a public book. */
  check(name: string, site: Site): void {
    if (this.#allowed.has(name) || !this.disclosureOf(name, site)) return;
    if (this.#onDisclosure) return this.#onDisclosure(this.#warningsFor(name, [site])[0]);
    throw refused(
      "private_name",
      `${name} is or was a private name of yours, and this would make it public`,
      "public_book",
    );
  }
}

/** The warning for a name that goes to the private book because it is or was there. */
export function keptPrivate(name: string): ErrorReport {
  const message = `${name} is or was a private name of yours, and stays private`;
  return { code: "kept_private", message };
}
