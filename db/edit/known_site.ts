/**
 * Resolves a name that the user gives in place of an address, as `known.i2p` in `add pet.i2p
 * known.i2p`.
 */
import { parseAddress } from "../../lib/address/address.ts";
import { type PastedEntry, readPasted } from "../../lib/address/pasted.ts";
import { attempt, I2pError, refused } from "../../lib/errors.ts";
import { Listing } from "../read/listing.ts";
import { lookUp, shortAddress } from "../read/lookup.ts";
import type { Connection } from "../store/connection.ts";
import { LookupRows } from "../store/lookup_rows.ts";

export interface KnownSite {
  readonly entry: PastedEntry;
  /** Whether the name given in place of an address is in the private book. */
  readonly isPrivate: boolean;
  /**
   * The given name if it is public. If it is private, the public name that it was made from, if
   * any.
   */
  readonly publicName: string | null;
}

const MADE_FROM = "user, from ";

/**
 * The `source` to store with a private name that was made from a public one: "user, from
 * known.i2p".
 */
export function sourceMadeFrom(publicName: string): string {
  return MADE_FROM + publicName;
}

/** The public name that a private entry with this source was made from, if that is known. */
export function madeFrom(source: string | null): string | null {
  return source?.startsWith(MADE_FROM) ? source.slice(MADE_FROM.length) : null;
}

/**
 * If the text is a name or a URL with a name, returns that name's preferred site, and throws if the
 * book lacks the name. Returns null for any other text.
 */
export function knownSite(db: Connection, text: string): KnownSite | null {
  const pasted = attempt(() => readPasted(text));
  if (pasted instanceof I2pError || pasted.carried || pasted.query.kind !== "name") return null;
  // A text of several words may start with a URL, and have an address further on.
  if (/\s/.test(text.trim())) return null;
  const { name } = pasted.query;
  return db.snapshot(() => {
    const { matches: [match], answeredAs = name } = lookUp(new LookupRows(db, "owner"), name);
    if (!match) {
      throw refused("not_found", `${name} is not in the book, so its address is not known`);
    }
    const [{ book, given, source }] = new Listing(db, "owner").entries([answeredAs]);
    // Copy the full destination only if the name was given one. A name that was given as a b32 may
    // have learnt its destination from a private entry, and the copy must not publish that.
    const isWhole = given === "destination" && !match.encrypted;
    const address = parseAddress(isWhole ? match.destination! : shortAddress(match));
    const isPrivate = book === "private";
    const publicName = isPrivate ? madeFrom(source) : answeredAs;
    return { entry: { name: null, address }, isPrivate, publicName };
  });
}
