/** Telling whether two addresses, given in different forms, are those of one site. */
import { sha256 } from "../crypto/hash.ts";
import type { Destination } from "../structures/destination.ts";
import type { Address } from "./address.ts";
import { encodeB32 } from "./b32.ts";
import { encodeB33, plainB33, plainB33Of } from "./b33.ts";

/** The two ways to recognise a site: by its hash, and by its key. One is always known. */
export interface Site {
  readonly b32: string | null;
  readonly plainB33: string | null;
}

/** A site, with the b33 and its flags where the address was given as one. */
export interface LabelledSite extends Site {
  readonly b33: string | null;
}

/** An address with everything worked out that a book stores or compares. */
export interface SiteAddress extends LabelledSite {
  readonly destination: Destination | null;
}

export function siteOfDestination(destination: Destination): SiteAddress {
  const b32 = encodeB32(sha256(destination.bytes));
  return { destination, b32, plainB33: plainB33Of(destination), b33: null };
}

export function siteOf(address: Address): SiteAddress {
  if (address.kind === "destination") return siteOfDestination(address.destination);
  if (address.kind === "b32") {
    return { destination: null, b32: encodeB32(address.hash), plainB33: null, b33: null };
  }
  const { b33 } = address;
  return { destination: null, b32: null, plainB33: plainB33(b33), b33: encodeB33(b33) };
}

/** By the hash where both have one, else by the key. */
export function sameSite(a: Site, b: Site): boolean {
  return a.b32 && b.b32 ? a.b32 === b.b32 : a.plainB33 !== null && a.plainB33 === b.plainB33;
}

export function includesSite(sites: readonly Site[], site: Site): boolean {
  return sites.some((one) => sameSite(one, site));
}

/** Sites, each maybe under a name, to ask {@link includesSite} of in one step. */
export class SiteSet {
  readonly #marks = new Set<string>();

  add({ b32, plainB33 }: Site, name = ""): void {
    if (b32) this.#marks.add(`${name} hash ${b32}`);
    if (plainB33) this.#marks.add(`${name} ${b32 ? "whole" : "key"} ${plainB33}`);
  }

  has({ b32, plainB33 }: Site, name = ""): boolean {
    const own = b32 ? `hash ${b32}` : `whole ${plainB33}`;
    return this.#marks.has(`${name} ${own}`) || this.#marks.has(`${name} key ${plainB33}`);
  }
}

/** The address that people know a site by. */
export function labelOf(site: LabelledSite): string {
  return (site.b33 ?? site.b32)!;
}
