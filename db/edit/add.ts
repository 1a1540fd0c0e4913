/** The user's `add`. */
import type { Address } from "../../lib/address/address.ts";
import { destinationB33 } from "../../lib/address/b33.ts";
import {
  type ClientAuth,
  parseCredentials,
  secretWarnings,
  unaskedWarnings,
} from "../../lib/address/credentials.ts";
import { type PastedEntry, readPastedEntry, readPastedName } from "../../lib/address/pasted.ts";
import {
  labelOf,
  sameSite,
  type SiteAddress,
  siteOf,
  siteOfDestination,
} from "../../lib/address/site.ts";
import { type Book, parseBook } from "../../lib/books.ts";
import { equalBytes } from "../../lib/encoding/bytes.ts";
import { badInput, type ErrorReport, refused } from "../../lib/errors.ts";
import { hasPrivateMark } from "../../lib/formats/book_marks.ts";
import { standsFor } from "../../lib/formats/entry_fields.ts";
import { parseNote } from "../../lib/formats/list_item.ts";
import { chooseEntry } from "../../lib/formats/pasted_entries.ts";
import type { Destination } from "../../lib/structures/destination.ts";
import { destinationWarnings } from "../../lib/structures/destination_rules.ts";
import type { Connection } from "../store/connection.ts";
import { readDestination } from "../store/destinations.ts";
import {
  type EncryptedSite,
  endLooseMappings,
  findMapping,
  lastMapping,
  saveMapping,
} from "../store/mappings.ts";
import { keptPrivate } from "../store/private_guard.ts";
import { Step } from "../store/step.ts";
import {
  addTarget,
  changeTarget,
  endTarget,
  keepAddress,
  learnDestination,
  namelessTarget,
  originOf,
  positionBeside,
  type Target,
  targetsIn,
} from "../store/targets.ts";
import { afterUserEdit, nameTaken, replaceForGood } from "./decisions.ts";
import { credentialWarnings, warningsOf } from "./entry_warnings.ts";
import { knownSite, sourceMadeFrom } from "./known_site.ts";

export interface AddOptions {
  /**
   * By default `local`. It is `private` for a name that is or was private, for an encrypted site,
   * for the site of a private name, and for a text that is marked as private.
   */
  readonly book?: Book;
  /**
   * Keeps a private name private whatever `book` says. Set it for input that the user may not have
   * read, such as a file.
   */
  readonly keepPrivate?: boolean;
  readonly note?: string;
  /** Where a name's address came from, as `list` shows it. By default "user". */
  readonly source?: string;
  /** Lets the name's targets, or a b33's proven destination, be replaced. */
  readonly replace?: boolean;
  /** Adds a further target, after those that the name has. */
  readonly append?: boolean;
  /**
   * The b33 of the destination that is being added. The book takes that destination as the b33's
   * proven one.
   */
  readonly b33?: string;
  readonly secret?: string;
  /** In hex or I2P base64. */
  readonly clientKey?: string;
  readonly auth?: ClientAuth;
  /** The destination comes from a verified LeaseSet or key file, and so proves its key's b33. */
  readonly verified?: boolean;
}

export interface AddResult {
  readonly status: "added" | "changed" | "unchanged";
  readonly name: string | null;
  readonly book: Book;
  readonly b32: string | null;
  /** Only for an encrypted site. */
  readonly b33: string | null;
  readonly warnings: readonly ErrorReport[];
}

/** The encrypted site that the address and options describe, if they describe one. */
function encryptedSiteOf(address: Address, options: AddOptions): EncryptedSite | null {
  const credentials = parseCredentials(options);
  const { secret, clientKey, auth } = credentials;
  const given = options.b33 ? readPastedEntry(options.b33).address : null;
  if (given && given.kind !== "b33") {
    throw badInput("bad_address", "what was given as a b33 is none");
  }
  if (address.kind === "b33") {
    if (!given || sameSite(siteOf(given), siteOf(address))) {
      return { b33: (given ?? address).b33, ...credentials, destination: null };
    }
    throw refused("address_mismatch", "two different b33 addresses were given");
  }
  if (!given && !secret && !clientKey && !auth) return null;
  if (address.kind === "b32") {
    throw badInput(
      "bad_usage",
      "a b32 cannot reach an encrypted site: give its b33 or destination",
    );
  }
  if (given && !standsFor(given, address.destination)) {
    throw refused("address_mismatch", "the destination does not hold the b33's key");
  }
  const flags = { needsSecret: secret !== null, needsKey: clientKey !== null };
  const { destination } = address;
  return { b33: given?.b33 ?? destinationB33(destination, flags), ...credentials, destination };
}

/** A b33 that is made from a destination must not lose the flags that the site is known to have. */
function withKnownFlags(site: EncryptedSite, stored: EncryptedSite | null): EncryptedSite {
  if (!stored) return site;
  const needsSecret = site.b33.needsSecret || stored.b33.needsSecret;
  const needsKey = site.b33.needsKey || stored.b33.needsKey;
  return { ...site, b33: { ...site.b33, needsSecret, needsKey } };
}

function addNameless(step: Step, site: SiteAddress, note: string | null): AddResult["status"] {
  const isNew = keepAddress(step, site, "user");
  const own = namelessTarget(step, site);
  if (!note || own?.note === note) return isNew ? "added" : "unchanged";
  if (own) changeTarget(step, own, { note });
  else addTarget(step, site, { name: null, book: "private", note });
  return isNew ? "added" : "changed";
}

interface NamedPlacing {
  readonly name: string;
  readonly book: Book;
  readonly note: string | null;
  readonly source?: string;
}

/**
 * Updates `same`, the name's target that already points to this site, with a new note, source, b33
 * or b33 flags.
 */
function addToTarget(step: Step, same: Target, site: SiteAddress, given: NamedPlacing): void {
  const [note, source] = [given.note ?? same.note, given.source ?? same.source];
  if (site.b33 && !same.b33) {
    // The site turns out to be encrypted, and from now on is given out by its b33.
    endTarget(step, same);
    addTarget(step, site, { ...same, note, source, modified: step.time });
    if (same.destinationId !== null) {
      keepAddress(step, siteOfDestination(readDestination(step.db, same.destinationId)), "user");
    }
    return afterUserEdit(step, same.name!, same.book);
  }
  if (same.b33 && site.destination) keepAddress(step, site, "user");
  const b33 = site.b33 && site.b33 !== site.plainB33 ? site.b33 : same.b33;
  if (note !== same.note || b33 !== same.b33 || source !== same.source) {
    changeTarget(step, same, { b33, note, source, modified: step.time });
  }
}

function addNamed(
  step: Step,
  site: SiteAddress,
  placing: NamedPlacing,
  { replace = false, append = false }: AddOptions,
): AddResult["status"] {
  const { name, book } = placing;
  const { changes } = step;
  learnDestination(step, site, originOf(book));
  const own = targetsIn(step, name, book);
  const same = own.find((target) => sameSite(target, site));
  const isReplacement = replace && (!same || own.length > 1);
  if (same && !isReplacement) {
    addToTarget(step, same, site, placing);
    return step.changes === changes ? "unchanged" : "changed";
  }
  if (isReplacement) replaceForGood(step, site, placing);
  else if (own.length > 0 && !append) throw nameTaken(own[0]);
  else {
    const pinned = book === "router" && own.length > 0;
    addTarget(step, site, { ...placing, pinned, position: positionBeside(own, "last") });
  }
  afterUserEdit(step, name, book);
  return own.length === 0 ? "added" : "changed";
}

function inputWarnings(
  entry: PastedEntry,
  name: string | null,
  options: AddOptions,
): ErrorReport[] {
  const { address } = entry;
  const warnings = secretWarnings(options.secret);
  if (address.kind !== "b33" && address.warning) warnings.push(address.warning);
  if (address.kind === "destination") warnings.push(...destinationWarnings(address.destination));
  if (entry.name && entry.name !== name) {
    warnings.push({
      code: "other_name",
      message: `this address came as that of ${entry.name}, not of ${name}`,
    });
  }
  return warnings;
}

/**
 * The book that a name goes to: `wanted` (the book asked for, or the default), or `private` if the
 * name must stay private.
 */
function bookFor(
  step: Step,
  { name, site, wanted }: { name: string; site: SiteAddress; wanted: Book },
  options: AddOptions,
): { book: Book; warnings: ErrorReport[] } {
  if (wanted === "private") return { book: wanted, warnings: [] };
  if (options.book && !options.keepPrivate) {
    return { book: wanted, warnings: step.guard.allow(name, site) };
  }
  const isPrivateNow = !options.book && targetsIn(step, name, "private").length > 0;
  if (isPrivateNow) return { book: "private", warnings: [] };
  return step.guard.disclosureOf(name, site)
    ? { book: "private", warnings: [{ ...keptPrivate(name), remedy: "move_to_public" }] }
    : { book: wanted, warnings: [] };
}

function checkProven(given: EncryptedSite | null, stored: EncryptedSite | null): void {
  const [proven, claimed] = [stored?.destination, given?.destination];
  if (!proven || !claimed || equalBytes(proven.bytes, claimed.bytes)) return;
  throw refused("already_proven", "that b33 has another proven destination", "replace");
}

export function addAddress(
  db: Connection,
  nameText: string | null,
  given: string | Destination,
  options: AddOptions,
): AddResult {
  const askedName = nameText === null ? null : readPastedName(nameText);
  const known = askedName && typeof given === "string" ? knownSite(db, given) : null;
  const entry: PastedEntry = typeof given === "string"
    ? known?.entry ?? chooseEntry(given, askedName)
    : { name: null, address: { kind: "destination", destination: given } };
  const [name, { address }] = [askedName ?? entry.name, entry];
  const described = encryptedSiteOf(address, options);
  const note = parseNote(options.note);
  const isPrivate = described || !name || known?.isPrivate ||
    typeof given === "string" && hasPrivateMark(given);
  const wanted = parseBook(options.book || (isPrivate ? "private" : "local"));
  if (!name && wanted !== "private") {
    throw badInput("bad_usage", "an address without a name is private");
  }
  if (options.replace && options.append) throw badInput("bad_usage", "replace or append, not both");
  const asGiven = siteOf(address);

  return Step.run(db, { command: "add" }, (step) => {
    const stored = findMapping(db, asGiven.plainB33);
    const lastKnown = stored ?? lastMapping(db, asGiven.plainB33);
    const hasOwnB33 = address.kind === "b33" || Boolean(options.b33);
    const encrypted = described && !hasOwnB33 ? withKnownFlags(described, stored) : described;
    const site = encrypted ? siteOf({ kind: "b33", b33: encrypted.b33 }) : asGiven;
    step.detail = name ?? labelOf(site);
    const { book, warnings } = name
      ? bookFor(step, { name, site, wanted }, options)
      : { book: wanted, warnings: [] };
    if (!options.replace && !options.verified) checkProven(encrypted, stored);
    // Learning the destination first lets a target that has only the site's b32 be recognised as
    // the same site as the b33.
    if (encrypted) learnDestination(step, asGiven, "private");

    const source = book === "private" && known?.publicName
      ? sourceMadeFrom(known.publicName)
      : options.source;
    let status = name
      ? addNamed(step, site, { name, book, note, source }, options)
      : addNameless(step, site, note);
    const { b32, destination } = asGiven;
    const learnt = encrypted ?? (options.verified && stored ? { ...stored, destination } : null);
    if (learnt && saveMapping(step, learnt, "given") !== "unchanged" && status === "unchanged") {
      status = "changed";
    }
    if (options.replace) endLooseMappings(step);
    if (known && !options.book && book === "local" && status !== "unchanged") {
      const message = `${name} is public: the local book is served and exported`;
      warnings.push({ code: "name_public", message, remedy: "private_book" });
    }
    warnings.push(
      ...inputWarnings(entry, name, options),
      ...encrypted ? unaskedWarnings(findMapping(db, site.plainB33)!.b33, encrypted) : [],
      ...credentialWarnings(step, lastKnown),
      ...name ? warningsOf(step, name, book, site) : [],
    );
    return { status, name, book, b32, b33: site.b33, warnings };
  });
}
