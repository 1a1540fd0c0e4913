/**
 * Before a backup replaces the book, copies into the backup what a restore must not lose: which
 * names and sites have become private since, the secrets and client keys that the backup's names
 * need, and the counters and feed dates that must never decrease.
 *
 * "The old book" is the book that is being replaced. It may be damaged, so each of these parts is
 * read separately, and a part that cannot be read does not stop the others.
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
  /**
   * The names that are public in the backup, but that the user has since made private. They stay
   * private.
   */
  readonly keptPrivate: readonly string[];
  /**
   * Which parts of the old book could not be read, and which secrets and client keys were kept or
   * replaced.
   */
  readonly warnings: readonly ErrorReport[];
}

/**
 * Runs `read` on the old book. Returns null if there is no readable old book, or if `read` throws.
 */
type Salvage = <T>(read: (db: Connection) => T) => T | null;

/**
 * The old book's private names: from the `private_names` table or, if that cannot be read, from the
 * targets and mappings. `isWhole` is false if names, or their sites, may be missing.
 */
function salvagePrivateNames(salvage: Salvage): { names: PrivateName[]; isWhole: boolean } {
  const remembered = salvage(privateNames);
  if (remembered) return { names: remembered, isWhole: true };
  const from = (part: Parameters<typeof privateNamesFrom>[1]) =>
    salvage((db) => privateNamesFrom(db, part));
  const ofTargets = from("targets");
  const names = [...ofTargets ?? from("index") ?? [], ...from("mappings") ?? []];
  return { names, isWhole: ofTargets !== null };
}

/**
 * The names that the old book has had in private at some time since the backup was made. `entries`
 * pairs each name with its site.
 */
class PrivateSinceBackup {
  readonly names = new Set<string>();
  readonly entries = new SiteSet();
  /**
   * These two sets leave out the entries that are private in the backup too. If the backup also has
   * such an entry in a public book, the user may have put it there on purpose.
   */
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

  /**
   * Whether restoring this public target of the backup would publish a private name or site. `old`
   * is what the old book showed to visitors, which counts as published already.
   */
  isExposedBy(target: PublicTarget, old: Exposure): boolean {
    const { name } = target;
    if (old.hasEntry(target)) return false;
    return this.entries.has(target, name) || this.newNames.has(name) && !old.names.has(name) ||
      this.newSites.has(target) && !old.sites.has(target);
  }

  /**
   * Whether restoring this public target would show a full destination that the old book hid from
   * visitors.
   */
  isUnveiledBy(target: PublicTarget, old: Exposure): boolean {
    if (!target.showsDestination || old.destinations.has(target.b32)) return false;
    return this.newSites.has(target) || old.veiled.has(target.b32);
  }
}

function publicTargetsOf(step: Step, name: string): Target[] {
  return targetsOf(step, name).filter(({ book }) => book !== "private");
}

/**
 * Moves to the private book each public entry of the backup that would publish a private name or
 * site, and veils the destinations that the old book hid. Returns the names that were moved.
 */
function keepPrivate(step: Step, privateSince: PrivateSinceBackup, old: Exposure): string[] {
  const targets = publicTargets(step.db);
  const exposed = Map.groupBy(
    targets.filter((target) => privateSince.isExposedBy(target, old)),
    (target) => target.name,
  );
  for (const [name, sites] of exposed) moveToPrivate(step, name, sites);
  for (const { name, b32 } of targets.filter((target) => privateSince.isUnveiledBy(target, old))) {
    for (const target of publicTargetsOf(step, name)) {
      if (target.b32 !== b32 || target.veiled) continue;
      veilTarget(step, target);
      // The name's signed lines contain the full destination, so they must no longer be published.
      afterUserEdit(step, name, target.book);
    }
  }
  return [...exposed.keys()].sort();
}

/**
 * Copies the old book's records that the user took a now private name out of a public book. Without
 * these removals, the next update of a feed would make the name public again.
 */
function keepRemovals(
  step: Step,
  privateSince: PrivateSinceBackup,
  removals: readonly Removal[],
): void {
  for (const removal of removals) {
    const { name, book, signed } = removal;
    if (signed !== null || book === "private" || !privateSince.names.has(name)) continue;
    if (!includesSite(publicTargetsOf(step, name), removal)) noteRemoval(step, removal);
  }
}

/**
 * Copies from the old book each secret and client key that the backup lacks, for the encrypted
 * sites that have a name in the backup. Where both books have a value, the backup's wins, with a
 * warning.
 */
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
  // Keep the old book's ETag and Last-Modified of each published feed. With the backup's earlier
  // date, a subscriber who holds a later one would be told "not modified".
  forgetEditions(copy);
  for (const edition of salvage(allEditions) ?? []) saveEdition(copy, edition);
}

const UNREAD_MESSAGES = {
  private_names_unread: "the old book's private names could not all be read. One that you have " +
    "made private since the backup may be public again: look through the local and router books",
  public_names_unread: "the old book's public names could not be read, so some that were public " +
    "there may have been kept private",
  credentials_unread: "the old book's secrets and client keys could not be read. One that you " +
    "have added since the backup is missing",
};

/**
 * Changes `copy`, the backup's copy in memory, so that it can replace `present`, the old book.
 * `present` is "none" if there is no old book, and "unreadable" if nothing of it can be read.
 */
export function carryOver(
  copy: Connection,
  present: Connection | "unreadable" | "none",
): CarriedOver {
  const salvage: Salvage = (read) => {
    try {
      return typeof present === "string" ? null : read(present);
    } catch {
      // A damaged book can cause any error, in SQLite or in our code that decodes a row.
      return null;
    }
  };
  const { names, isWhole } = salvagePrivateNames(salvage);
  const [shown, sites] = [salvage(Exposure.of), salvage(allMappings)];

  copy.write(() => keepCountsAndDates(copy, salvage));
  return Step.run(copy, { command: RESTORE }, (step) => {
    step.detail = "kept what is private, and the secrets, of the book that was replaced";
    const privateSince = new PrivateSinceBackup(names, privateNames(copy));
    // Record this step even if it changes no row. `undo` cannot pass a restore step, and so cannot
    // revive, from the backup's history, a public entry for a name that is private now.
    if (privateSince.newNames.size > 0) step.changes++;
    const keptPrivate = keepPrivate(step, privateSince, shown ?? new Exposure([]));
    keepRemovals(step, privateSince, salvage((db) => [...allRemovals(db)]) ?? []);
    for (const one of names.filter(({ b32, plainB33 }) => b32 ?? plainB33)) {
      addPrivateName(copy, { ...one, until: one.until ?? step.time }, 0);
    }

    const unread: (keyof typeof UNREAD_MESSAGES)[] = [];
    if (!isWhole && present !== "none") unread.push("private_names_unread");
    if (!shown && keptPrivate.length > 0) unread.push("public_names_unread");
    if (!sites && present !== "none") unread.push("credentials_unread");
    const warnings = unread.map((code) => ({ code, message: UNREAD_MESSAGES[code] }));
    return { keptPrivate, warnings: [...warnings, ...keepCredentials(step, sites ?? [])] };
  });
}
