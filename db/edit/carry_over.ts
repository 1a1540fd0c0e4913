/**
 * What a backup takes over from the book that it replaces: what has become private since, the
 * secrets that its names need, and the numbers and dates that must not go back. The old book may
 * be damaged, so each of these is read by itself.
 */
import { plainB33 } from "../../lib/address/b33.ts";
import { keepsCredentials } from "../../lib/address/credentials.ts";
import { includesSite, SiteSet } from "../../lib/address/site.ts";
import { someOf } from "../../lib/encoding/text.ts";
import type { ErrorReport } from "../../lib/errors.ts";
import { Exposure } from "../read/exposure.ts";
import type { Connection } from "../store/connection.ts";
import { advanceCounter, COUNTERS, raiseCounter, readCounter } from "../store/counters.ts";
import { allEditions, forgetEditions, saveEdition } from "../store/editions.ts";
import {
  allMappings,
  type EncryptedSite,
  findMapping,
  namesOfSite,
  saveMapping,
} from "../store/mappings.ts";
import {
  addPrivateName,
  type PrivateName,
  privateNames,
  privateNamesFrom,
} from "../store/private_names.ts";
import { type PublicTarget, publicTargets } from "../store/public_targets.ts";
import { allRemovals, noteRemoval, type Removal } from "../store/removals.ts";
import { Step } from "../store/step.ts";
import { RESTORE } from "../store/steps.ts";
import { forgetValidators } from "../store/subscriptions.ts";
import { type Target, targetsOf, veilTarget } from "../store/targets.ts";
import { afterUserEdit } from "./decisions.ts";
import { moveToPrivate } from "./move.ts";

export interface CarriedOver {
  /** The names that are public in the backup, but have been made private since, and stay so. */
  readonly keptPrivate: readonly string[];
  /** What could not be read of the old book, and what became of its secrets. */
  readonly warnings: readonly ErrorReport[];
}

/** Reads a part of the old book. Null if that cannot be done. */
type Salvage = <T>(read: (db: Connection) => T) => T | null;

/** The private names, and whether they are all there with their sites. */
function salvagePrivateNames(salvage: Salvage): { names: PrivateName[]; isWhole: boolean } {
  const remembered = salvage(privateNames);
  if (remembered) return { names: remembered, isWhole: true };
  const from = (part: Parameters<typeof privateNamesFrom>[1]) =>
    salvage((db) => privateNamesFrom(db, part));
  const ofTargets = from("targets");
  const names = [...ofTargets ?? from("index") ?? [], ...from("mappings") ?? []];
  return { names, isWhole: ofTargets !== null };
}

/** What has been private at some time since the backup was made. */
class Hidden {
  readonly names = new Set<string>();
  readonly entries = new SiteSet();
  /** Without those that the backup has in private too, and may have in public by choice. */
  readonly newNames = new Set<string>();
  readonly newSites = new SiteSet();

  constructor(now: readonly PrivateName[], inBackup: readonly PrivateName[]) {
    const keyOf = ({ name, b32, plainB33 }: PrivateName): string => [name, b32, plainB33].join();
    const leftAt = new Map(inBackup.map((one) => [keyOf(one), one.until]));
    const heldThen = new SiteSet();
    for (const one of inBackup) if (one.until === null) heldThen.add(one, one.name);
    for (const one of now) {
      if (one.until !== null && one.until <= (leftAt.get(keyOf(one)) ?? -1)) continue;
      this.names.add(one.name);
      this.entries.add(one, one.name);
      if (heldThen.has(one, one.name)) continue;
      this.newNames.add(one.name);
      this.newSites.add(one);
    }
  }

  /** Whether the backup's target would give away a name or site. `old` is what was public. */
  isExposedBy(target: PublicTarget, old: Exposure): boolean {
    const { name } = target;
    if (old.hasEntry(target)) return false;
    return this.entries.has(target, name) || this.newNames.has(name) && !old.names.has(name) ||
      this.newSites.has(target) && !old.sites.has(target);
  }

  /** Whether it would show a destination that the old book kept to itself. */
  isUnveiledBy(target: PublicTarget, old: Exposure): boolean {
    if (!target.showsDestination || old.destinations.has(target.b32)) return false;
    return this.newSites.has(target) || old.veiled.has(target.b32);
  }
}

function publicTargetsOf(step: Step, name: string): Target[] {
  return targetsOf(step, name).filter(({ book }) => book !== "private");
}

/** Gives the names that have been moved to the private book. */
function keepPrivate(step: Step, hidden: Hidden, old: Exposure): string[] {
  const targets = publicTargets(step.db);
  const exposed = Map.groupBy(
    targets.filter((target) => hidden.isExposedBy(target, old)),
    (target) => target.name,
  );
  for (const [name, sites] of exposed) moveToPrivate(step, name, sites);
  for (const { name, b32 } of targets.filter((target) => hidden.isUnveiledBy(target, old))) {
    for (const target of publicTargetsOf(step, name)) {
      if (target.b32 !== b32 || target.veiled) continue;
      veilTarget(step, target);
      // Its signed lines have the destination too.
      afterUserEdit(step, name, target.book);
    }
  }
  return [...exposed.keys()].sort();
}

/** These keep a feed from bringing back what the user has made private. */
function keepRemovals(step: Step, hidden: Hidden, removals: readonly Removal[]): void {
  for (const removal of removals) {
    const { name, book, signed } = removal;
    if (signed !== null || book === "private" || !hidden.names.has(name)) continue;
    if (!includesSite(publicTargetsOf(step, name), removal)) noteRemoval(step, removal);
  }
}

/** The old book's secrets and keys fill the backup's blanks, for the sites that it has names for. */
function keepCredentials(step: Step, sites: readonly EncryptedSite[]): ErrorReport[] {
  const warnings = [];
  for (const site of sites) {
    const [key, names] = [plainB33(site.b33), someOf(namesOfSite(step.db, site))];
    if (!names) continue;
    const own = findMapping(step.db, key);
    if (site.secret && !own?.secret || site.clientKey && !own?.clientKey) {
      saveMapping(step, site, "stored");
      const message = `${names} keeps a secret or client key that the backup lacks`;
      warnings.push({ code: "credentials_kept", message });
    }
    if (own && !keepsCredentials(findMapping(step.db, key)!, site)) {
      const message = `${names} has the backup's secret or client key again, and not the later one`;
      warnings.push({ code: "credentials_replaced", message });
    }
  }
  return warnings;
}

function keepCountsAndDates(copy: Connection, salvage: Salvage): void {
  for (const name of COUNTERS) {
    raiseCounter(
      copy,
      name,
      salvage((db) => readCounter(db, name)) ?? 0,
    );
  }
  advanceCounter(copy, "public");
  advanceCounter(copy, "probe");
  forgetValidators(copy);
  // A reader who has a later date than the backup's would be told that nothing has changed.
  forgetEditions(copy);
  for (const edition of salvage(allEditions) ?? []) saveEdition(copy, edition);
}

const UNREAD = {
  private_names_unread: "the old book's private names could not all be read. One that you have " +
    "made private since the backup may be public again: look through the local and router books",
  public_names_unread: "the old book's public names could not be read, so some that were public " +
    "there may have been kept private",
  credentials_unread: "the old book's secrets and client keys could not be read. One that you " +
    "have added since the backup is missing",
};

/** Readies the backup's copy. `present` is "unreadable" if nothing of it can be read. */
export function carryOver(
  copy: Connection,
  present: Connection | "unreadable" | "none",
): CarriedOver {
  const salvage: Salvage = (read) => {
    try {
      return typeof present === "string" ? null : read(present);
    } catch {
      // Damage can make any error, also in what decodes a row.
      return null;
    }
  };
  const { names, isWhole } = salvagePrivateNames(salvage);
  const [shown, sites] = [salvage(Exposure.of), salvage(allMappings)];

  copy.write(() => keepCountsAndDates(copy, salvage));
  return Step.run(copy, { command: RESTORE }, (step) => {
    step.detail = "kept what is private, and the secrets, of the book that was replaced";
    const hidden = new Hidden(names, privateNames(copy));
    // Undo stops at this step, or it could bring back a public entry from the backup's history.
    if (hidden.newNames.size > 0) step.changes++;
    const keptPrivate = keepPrivate(step, hidden, shown ?? new Exposure([]));
    keepRemovals(step, hidden, salvage((db) => [...allRemovals(db)]) ?? []);
    for (const one of names.filter(({ b32, plainB33 }) => b32 ?? plainB33)) {
      addPrivateName(copy, { ...one, until: one.until ?? step.time }, 0);
    }

    const unread: (keyof typeof UNREAD)[] = [];
    if (!isWhole && present !== "none") unread.push("private_names_unread");
    if (!shown && keptPrivate.length > 0) unread.push("public_names_unread");
    if (!sites && present !== "none") unread.push("credentials_unread");
    const warnings = unread.map((code) => ({ code, message: UNREAD[code] }));
    return { keptPrivate, warnings: [...warnings, ...keepCredentials(step, sites ?? [])] };
  });
}
