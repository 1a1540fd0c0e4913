/** Chooses the sites to probe, and reads the results of earlier probes. */
import { plainB33, unpackB33 } from "../../lib/address/b33.ts";
import { B32_LENGTH, b32Label } from "../../lib/address/b32.ts";
import { readPastedEntry } from "../../lib/address/pasted.ts";
import { siteOf } from "../../lib/address/site.ts";
import { quote, refused } from "../../lib/errors.ts";
import { isoTime } from "../../lib/time.ts";
import { conflictRows } from "../store/conflicts.ts";
import type { Connection } from "../store/connection.ts";
import { LookupRows } from "../store/lookup_rows.ts";
import { findProbe, lastSeenUp } from "../store/probes.ts";
import type { View } from "../store/tables.ts";
import type { Entry, Listing } from "./listing.ts";
import { type Lookup, lookUp } from "./lookup.ts";

/** A site to probe, by asking the router for its LeaseSet. */
export interface ProbeTarget {
  /** Null for a site that has no name in the book, and for a site that only claims a name. */
  readonly name: string | null;
  readonly b32: string | null;
  /** Set only for an encrypted site, which is probed by its b33. */
  readonly b33: string | null;
  /** Whether the public view may show the probe's result. */
  readonly isPublic: boolean;
  /** Set for a site that only claims a name, in an open conflict. */
  readonly isClaim?: true;
}

/** The addresses under which the site's result is kept. */
export function probeKeys({ b32, b33 }: Pick<ProbeTarget, "b32" | "b33">): string[] {
  return [b32, b33 && plainB33(unpackB33(b33))].filter((key) => key !== null);
}

function isB32(address: string): boolean {
  return b32Label(address).length === B32_LENGTH;
}

/** What the owner knows of whether the site at a b32 or b33 is up. */
export function lastProbe(db: Connection, address: string): Pick<Entry, "state" | "lastUp"> {
  const probe = findProbe(db, isB32(address) ? address : plainB33(unpackB33(address)));
  return { state: probe?.state ?? "unknown", lastUp: probe?.lastUp ? isoTime(probe.lastUp) : null };
}

function targetOfEntry({ name, book, b32, b33, encrypted }: Entry): ProbeTarget {
  return { name, b32, b33: encrypted ? b33 : null, isPublic: book !== "private" && !encrypted };
}

/**
 * The sites that claim one of these names (or, without `names`, any name) in an open conflict in a
 * public book.
 */
function claimTargets(db: Connection, names?: ReadonlySet<string>): ProbeTarget[] {
  return conflictRows(db, {})
    .filter(({ name, heldName, book, claim }) =>
      book !== "private" && isB32(claim) && (!names || names.has(name) || names.has(heldName))
    )
    .map(({ claim }) => ({ name: null, b32: claim, b33: null, isPublic: false, isClaim: true }));
}

/** The sites that answer the queries, each under the name asked for. A b32 or b33 need not be in the book. */
export function namedTargets(
  db: Connection,
  ownersListing: Listing,
  answers: readonly Lookup[],
): ProbeTarget[] {
  const targets = answers.flatMap(({ query, kind, matches }) => {
    if (matches.length === 0 && (kind === "b32" || kind === "b33")) {
      const { b32, b33 } = siteOf(readPastedEntry(query).address);
      return { name: null, b32, b33, isPublic: false };
    }
    if (matches.length === 0) throw refused("not_found", `${quote(query)} is not in the book`);
    return matches.map(({ names: [name = null], b32, b33, encrypted }): ProbeTarget => {
      const [first] = name ? ownersListing.entries([name]) : [];
      const isPublic = first !== undefined && targetOfEntry(first).isPublic && !encrypted;
      return { name, b32, b33: encrypted ? b33 : null, isPublic };
    });
  });
  return [...targets, ...claimTargets(db, new Set(targets.flatMap(({ name }) => name ?? [])))];
}

/**
 * The sites of all public names, except encrypted sites, and the sites that claim a public name.
 * The least recently probed come first.
 */
export function publicTargets(db: Connection, ownersListing: Listing): ProbeTarget[] {
  const targets = Iterator.from(ownersListing.byName()).flatMap((entries) => {
    const open = entries.map(targetOfEntry).filter(({ isPublic }) => isPublic);
    return new Map(open.map((target) => [target.b32, target])).values();
  });
  return [...targets, ...claimTargets(db)]
    .map((target) => ({ target, checked: findProbe(db, target.b32!)?.checked ?? 0 }))
    .sort((a, b) => a.checked - b.checked)
    .map(({ target }) => target);
}

/** Whether the site at that b32 is one that {@link publicTargets} would give for a name. */
export function isPublicSite(db: Connection, b32: string): boolean {
  const matchIn = (view: View) => lookUp(new LookupRows(db, view), b32).matches.at(0);
  return matchIn("public") !== undefined && matchIn("owner")?.encrypted === false;
}

/**
 * The b32s of the public sites that were most recently found up. Probing one again shows whether
 * the router can find any site.
 */
export function witnesses(db: Connection, limit: number): string[] {
  return Iterator.from(lastSeenUp(db)).map(({ address }) => address)
    .filter((b32) => isPublicSite(db, b32)).take(limit).toArray();
}
