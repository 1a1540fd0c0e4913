import type { Address } from "./address.ts";
import { encodeB32 } from "./b32.ts";
import { encodeB33, plainB33, plainB33Of } from "./b33.ts";
import { sha256 } from "../crypto/hash.ts";
import type { Destination } from "../structures/destination.ts";

/** The two ways to recognise a site. One of them is always known. */
export interface Identity {
  readonly b32: string | null;
  readonly plainB33: string | null;
}

/** An address with everything worked out that the book stores or compares. */
export interface Pointer extends Identity {
  readonly destination: Destination | null;
  readonly hash: Uint8Array | null;
  /** With its flags, and only where the address was given as one. */
  readonly b33: string | null;
}

export function pointTo(destination: Destination): Pointer {
  const hash = sha256(destination.bytes);
  return { destination, hash, b32: encodeB32(hash), plainB33: plainB33Of(destination), b33: null };
}

export function pointerOf(address: Address): Pointer {
  if (address.kind === "destination") return pointTo(address.destination);
  if (address.kind === "b32") {
    const { hash } = address;
    return { destination: null, hash, b32: encodeB32(hash), plainB33: null, b33: null };
  }
  const { b33 } = address;
  return { destination: null, hash: null, b32: null, plainB33: plainB33(b33), b33: encodeB33(b33) };
}

/** By the hash where both have one, else by the key. */
export function sameSite(a: Identity, b: Identity): boolean {
  return a.b32 && b.b32 ? a.b32 === b.b32 : a.plainB33 !== null && a.plainB33 === b.plainB33;
}

export function holds(targets: readonly Identity[], site: Identity): boolean {
  return targets.some((target) => sameSite(target, site));
}

/** The address that people know a site by. */
export function labelOf(site: Identity & { readonly b33: string | null }): string {
  return (site.b33 ?? site.b32)!;
}
