/**
 * What a backup takes over from the book that it replaces: what has become private since, the
 * secrets that its names need, and the numbers and dates that must not go back. The old book may
 * be damaged, so each of these is read by itself.
 */
import { plainB33 } from "../../lib/address/b33.ts";
import { includesSite, type Site } from "../../lib/address/site.ts";
import { equalBytes } from "../../lib/encoding/bytes.ts";
import { someOf } from "../../lib/encoding/text.ts";
import type { ErrorReport } from "../../lib/errors.ts";
import { hasCredentials, namesOfSite } from "../read/credential_users.ts";
import { Exposure } from "../read/exposure.ts";
import type { Connection } from "../store/connection.ts";
import { advanceCounter, COUNTERS, raiseCounter, readCounter } from "../store/counters.ts";
import { allEditions, forgetEditions, saveEdition } from "../store/editions.ts";
import { allMappings, type EncryptedSite, findMapping, saveMapping } from "../store/mappings.ts";
import {
  addPrivateName,
  type PrivateName,
  privateNames,
  privateNamesOfTargets,
} from "../store/private_names.ts";
import { allRemovals, noteRemoval } from "../store/removals.ts";
import { Step } from "../store/step.ts";
import { RESTORE } from "../store/steps.ts";
import { forgetValidators } from "../store/subscriptions.ts";
import { type Target, targetsOf, targetsOfSite, veilTarget } from "../store/targets.ts";
import { afterUserEdit } from "./decisions.ts";
import { moveToPrivate } from "./move.ts";

export interface CarriedOver {
  /** The names that are public in the backup, but have been made private since, and stay so. */
  readonly keptPrivate: readonly string[];
  /** What could not be read of the old book, and what became of its secrets. */
  readonly warnings: readonly ErrorReport[];
}

/** The book that is being replaced. Null stands for a part that cannot be read. */
class OldBook {
  readonly #db: Connection | null;

  constructor(db: Connection | null) {
    this.#db = db;
  }

  /** Damage can make any error, also in what decodes a row. */
  salvage<T>(read: (db: Connection) => T): T | null {
    try {
      return this.#db && read(this.#db);
    } catch {
      return null;
    }
  }

  /** What cannot be read counts as not shown. */
  shows(ask: (exposure: Exposure) => boolean): boolean {
    return this.salvage((db) => ask(new Exposure(db))) ?? false;
  }

  showsEntry(target: Target): boolean {
    return this.shows((shown) => shown.hasEntry(target.name!, target));
  }
}

/** The names that have been private at some time since the backup was made. */
function privateSince(now: readonly PrivateName[], then: readonly PrivateName[]): PrivateName[] {
  const keyOf = ({ name, b32, plainB33 }: PrivateName): string => [name, b32, plainB33].join();
  const leftAt = new Map(then.map((one) => [keyOf(one), one.until]));
  return now.filter((one) => one.until === null || one.until > (leftAt.get(keyOf(one)) ?? -1));
}

function isPublic({ book }: Target): boolean {
  return book !== "private";
}

/** Where a backup has a name or site both in private and in public, that was the user's choice. */
function hasNoPrivateName(targets: readonly Target[]): boolean {
  return targets.every((target) => isPublic(target) || target.name === null);
}

/** The backup's public targets that would give this private name, or its site, away. */
function exposing(step: Step, old: OldBook, hidden: PrivateName): Target[] {
  const [ofName, ofSite] = [targetsOf(step, hidden.name), targetsOfSite(step, hidden)];
  const isNameHidden = hasNoPrivateName(ofName) &&
    !old.shows((shown) => shown.hasName(hidden.name));
  const isSiteHidden = hasNoPrivateName(ofSite) && !old.shows((shown) => shown.hasSite(hidden));
  return [
    ...ofName.filter((target) => isNameHidden || includesSite([target], hidden)),
    ...isSiteHidden ? ofSite : [],
  ].filter((target) => isPublic(target) && !old.showsEntry(target));
}

/** Those that would show a destination that the old book kept to itself. */
function unveiling(step: Step, old: OldBook, site: Site): Target[] {
  if (!site.b32 || old.shows((shown) => shown.hasDestination(site))) return [];
  const targets = targetsOfSite(step, site);
  return targets.filter((one) => isPublic(one) && one.destinationId !== null && !one.veiled)
    .filter((one) => hasNoPrivateName(targets) || old.showsEntry(one));
}

function byId(targets: readonly Target[]): Map<number, Target> {
  return new Map(targets.map((target) => [target.id, target]));
}

function keepPrivate(step: Step, old: OldBook, hidden: readonly PrivateName[]): string[] {
  // All are found first, as moving one would make the backup seem to have had it in private.
  const exposed = byId(hidden.flatMap((one) => exposing(step, old, one)));
  const unveiled = byId(hidden.flatMap((one) => unveiling(step, old, one)));
  for (const [id, target] of unveiled) {
    if (exposed.has(id)) continue;
    veilTarget(step, target);
    // Its signed lines have the destination too.
    afterUserEdit(step, target.name!, target.book);
  }
  const byName = Map.groupBy(exposed.values(), (target) => target.name!);
  for (const [name, targets] of byName) moveToPrivate(step, name, targets);

  // These keep a feed from bringing back what the user has made private.
  const names = new Set(hidden.map(({ name }) => name));
  for (const removal of old.salvage((db) => [...allRemovals(db)]) ?? []) {
    const { name, book, signed } = removal;
    if (signed !== null || book === "private" || !names.has(name)) continue;
    if (!includesSite(targetsOf(step, name).filter(isPublic), removal)) noteRemoval(step, removal);
  }
  return [...byName.keys()].sort();
}

function hasOtherCredentials(a: EncryptedSite, b: EncryptedSite): boolean {
  return Boolean(a.secret && b.secret && a.secret !== b.secret) ||
    Boolean(a.clientKey && b.clientKey && !equalBytes(a.clientKey, b.clientKey));
}

/** The old book's secrets and keys fill the backup's blanks, for the sites that it has names for. */
function keepCredentials(step: Step, sites: readonly EncryptedSite[]): ErrorReport[] {
  const warnings = [];
  for (const site of sites.filter(hasCredentials)) {
    const names = someOf(namesOfSite(step.db, site));
    if (!names) continue;
    const own = findMapping(step.db, plainB33(site.b33));
    if (own && hasOtherCredentials(own, site)) {
      const message = `${names} has the backup's secret or client key again, and not the later one`;
      warnings.push({ code: "credentials_replaced", message });
    }
    if (site.secret && !own?.secret || site.clientKey && !own?.clientKey) {
      saveMapping(step, site, "stored");
      const message = `${names} keeps a secret or client key that the backup lacks`;
      warnings.push({ code: "credentials_kept", message });
    }
  }
  return warnings;
}

function keepCountsAndDates(copy: Connection, old: OldBook): void {
  for (const name of COUNTERS) {
    raiseCounter(copy, name, old.salvage((db) => readCounter(db, name)) ?? 0);
  }
  advanceCounter(copy, "public");
  advanceCounter(copy, "probe");
  forgetValidators(copy);
  // A reader who has a later date than the backup's would be told that nothing has changed.
  forgetEditions(copy);
  for (const edition of old.salvage(allEditions) ?? []) saveEdition(copy, edition);
}

const NAMES_UNREAD: ErrorReport = {
  code: "private_names_unread",
  message: "the old book's private names could not be read. A name that you have made private " +
    "since the backup is public again: look through the local and router books",
};
const CREDENTIALS_UNREAD: ErrorReport = {
  code: "credentials_unread",
  message: "the old book's secrets and client keys could not be read. One that you have added " +
    "since the backup is missing",
};

/** Readies the backup's copy. `present` is "unreadable" if nothing of it can be read. */
export function carryOver(
  copy: Connection,
  present: Connection | "unreadable" | "none",
): CarriedOver {
  const old = new OldBook(typeof present === "string" ? null : present);
  const now = Date.now();
  const names = old.salvage(privateNames) ?? old.salvage((db) => privateNamesOfTargets(db, now));
  const sites = old.salvage(allMappings);
  const unread = present === "none"
    ? []
    : [...names ? [] : [NAMES_UNREAD], ...sites ? [] : [CREDENTIALS_UNREAD]];

  copy.write(() => keepCountsAndDates(copy, old));
  return Step.run(copy, { command: RESTORE }, (step) => {
    const hidden = privateSince(names ?? [], privateNames(copy));
    const isNew = (one: PrivateName): boolean =>
      !targetsOf(step, one.name).some((own) => !isPublic(own) && includesSite([own], one));
    // Undo stops at this step, or it could bring back a public entry from the backup's history.
    if (hidden.some(isNew)) step.changes++;
    const keptPrivate = keepPrivate(step, old, hidden);
    for (const one of names ?? []) addPrivateName(copy, { ...one, until: one.until ?? now }, 0);
    const warnings = [...unread, ...keepCredentials(step, sites ?? [])];
    step.detail = "kept what is private, and the secrets, of the book that was replaced";
    return { keptPrivate, warnings };
  });
}
