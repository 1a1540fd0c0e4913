/** The user's `add`. */
import { type Address, parseAddress } from "../../lib/address/address.ts";
import { destinationB33 } from "../../lib/address/b33.ts";
import { type ClientAuth, parseCredentials } from "../../lib/address/credentials.ts";
import { parseHostName } from "../../lib/address/host_name.ts";
import { type Book, bookNumber, BOOKS } from "../../lib/books.ts";
import { equalBytes } from "../../lib/encoding/bytes.ts";
import { badInput, type ErrorReport, refused } from "../../lib/errors.ts";
import { standsFor } from "../../lib/formats/entry_fields.ts";
import { parseNote } from "../../lib/formats/list_item.ts";
import { decodeDestination, type Destination } from "../../lib/structures/destination.ts";
import type { Connection } from "../store/connection.ts";
import { afterUserEdit, nameTaken, replaceTargets } from "./names.ts";
import { type EncryptedSite, findSite, saveSite } from "../store/mappings.ts";
import {
  holds,
  labelOf,
  type Pointer,
  pointerOf,
  pointTo,
  sameSite,
} from "../../lib/address/site.ts";
import { LOCAL, PRIVATE } from "../store/migrations.ts";
import { Step } from "../store/step.ts";
import {
  addTarget,
  changeTarget,
  endTarget,
  keepAddress,
  namelessTarget,
  positionBeside,
  storeDestination,
  targetsOf,
} from "../store/targets.ts";

export interface AddOptions {
  /** By default `local`, or `private` for an encrypted site. */
  readonly book?: Book;
  readonly note?: string;
  /** Lets the name's targets, or a b33's proven destination, be replaced. */
  readonly replace?: boolean;
  /** Adds a further target, after those that the name has. */
  readonly append?: boolean;
  /** The b33 of the destination given, which is then its proven one. */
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
function siteOf(address: Address, options: AddOptions): EncryptedSite | null {
  const credentials = parseCredentials(options);
  const { secret, clientKey, auth } = credentials;
  const given = options.b33 ? parseAddress(options.b33) : null;
  if (given && given.kind !== "b33") {
    throw badInput("bad_address", "what was given as a b33 is none");
  }
  if (address.kind === "b33") {
    if (!given || sameSite(pointerOf(given), pointerOf(address))) {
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

function addNameless(step: Step, pointer: Pointer, note: string | null): AddResult["status"] {
  const isNew = keepAddress(step, pointer);
  const own = namelessTarget(step, pointer);
  if (!note || own?.note === note) return isNew ? "added" : "unchanged";
  if (own) changeTarget(step, own, { note });
  else addTarget(step, pointer, { name: null, book: PRIVATE, note });
  return isNew ? "added" : "changed";
}

function addNamed(
  step: Step,
  pointer: Pointer,
  placing: { name: string; book: number; note: string | null },
  options: AddOptions,
): AddResult["status"] {
  const { name, book, note } = placing;
  const ownTargets = () => targetsOf(step, name).filter((target) => target.book === book);
  const before = step.db.changes();
  storeDestination(step, pointer, book !== PRIVATE);
  const own = ownTargets();
  const same = own.find((target) => sameSite(target, pointer));

  if (own.length > (same ? 1 : 0) && options.replace) {
    replaceTargets(step, own, pointer, placing, null);
  } else if (!same) {
    if (own.length > 0 && !options.append) throw nameTaken(own[0]);
    addTarget(step, pointer, { ...placing, position: positionBeside(own, false) });
  } else if (pointer.b33 && !same.b33) {
    // The site turns out to be encrypted, and from now on is given out by its b33.
    addTarget(step, pointer, { ...same, note: note ?? same.note, modified: step.time });
    endTarget(step, same);
    if (same.destination) keepStored(step, same.destination);
  } else {
    if (same.b33 && pointer.destination) keepAddress(step, pointer);
    const b33 = pointer.b33 && pointer.b33 !== pointer.plainB33 ? pointer.b33 : same.b33;
    if (note && note !== same.note || b33 !== same.b33) {
      changeTarget(step, same, { b33, note: note ?? same.note, modified: step.time });
    }
    return step.db.changes() === before ? "unchanged" : "changed";
  }
  afterUserEdit(step, name, book);
  return own.length === 0 ? "added" : "changed";
}

function keepStored(step: Step, id: number): void {
  const bytes = step.db.value<Uint8Array>("SELECT bytes FROM destinations WHERE id = ?", id)!;
  keepAddress(step, pointTo(decodeDestination(bytes)));
}

function* warningsOf(
  step: Step,
  name: string,
  book: number,
  pointer: Pointer,
): Iterable<ErrorReport> {
  const others = targetsOf(step, name).filter((target) => target.book !== book);
  const other = others[0];
  if (other && !holds(others, pointer)) {
    const effect = other.book < book ? "answers first" : "is now hidden";
    yield {
      code: "shadowed",
      message: `in the ${BOOKS[other.book]} book ${name} points to ${
        labelOf(other)
      }, which ${effect}`,
    };
  }
  if (book !== PRIVATE && (pointer.b33 || findSite(step.db, pointer.plainB33))) {
    yield {
      code: "encrypted_site_public",
      message: `${name} is an encrypted site, and the ${BOOKS[book]} book is served and exported`,
    };
  }
}

export function addAddress(
  db: Connection,
  nameText: string | null,
  given: string | Destination,
  options: AddOptions,
): AddResult {
  const name = nameText === null ? null : parseHostName(nameText);
  const address: Address = typeof given === "string"
    ? parseAddress(given)
    : { kind: "destination", destination: given };
  const site = siteOf(address, options);
  const note = parseNote(options.note);
  const book = options.book ? bookNumber(options.book) : site || !name ? PRIVATE : LOCAL;
  if (!name && book !== PRIVATE) {
    throw badInput("bad_usage", "an address without a name is private");
  }
  if (options.replace && options.append) throw badInput("bad_usage", "replace or append, not both");
  const pointer = pointerOf(site ? { kind: "b33", b33: site.b33 } : address);
  const { b32, destination } = pointerOf(address);

  return Step.run(db, { command: "add" }, (step) => {
    step.detail = name ?? labelOf(pointer);
    const stored = findSite(db, pointer.plainB33);
    const [proven, claimed] = [stored?.destination, site?.destination];
    if (proven && claimed && !equalBytes(proven.bytes, claimed.bytes)) {
      if (!options.replace && !options.verified) {
        throw refused("already_proven", "that b33 has another proven destination: give --replace");
      }
    }
    // It completes a target that is only its hash, which is then seen to be the same site.
    if (claimed) storeDestination(step, pointTo(claimed), false);
    let status = name
      ? addNamed(step, pointer, { name, book, note }, options)
      : addNameless(step, pointer, note);
    const learnt = site ?? (options.verified && stored ? { ...stored, destination } : null);
    if (learnt && saveSite(step, learnt, true) !== "unchanged" && status === "unchanged") {
      status = "changed";
    }
    const warnings = name ? [...warningsOf(step, name, book, pointer)] : [];
    if (address.kind === "destination" && address.warning) warnings.unshift(address.warning);
    return { status, name, book: BOOKS[book], b32, b33: pointer.b33, warnings };
  });
}
