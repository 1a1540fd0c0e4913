/** What the book alone says of a host: its site, whether it is private, and the site's public name. */
import {
  type AddressBook,
  agreesWith,
  madeFrom,
  type Match,
  shortAddress,
  siteOfMatch,
} from "../../db/mod.ts";
import { B32_SUFFIX } from "../../lib/address/b32.ts";
import { withoutWww } from "../../lib/address/host_name.ts";
import { attempt, I2pError } from "../../lib/errors.ts";

/** A host that the book knows. */
export interface KnownHost {
  /** In its stored form: lower case, and with no `.alt`. */
  readonly host: string;
  /**
   * The host that the router is given in place of `host`: the site's address, or its public name.
   */
  readonly sentAs: string;
  /** Whether it is a name that only the private book has for this site. */
  readonly isPrivate: boolean;
  /** The book's sites for the host. If `sentAs` is an address, it is the first site's. */
  readonly matches: readonly Match[];
}

export function lookUpHost(book: AddressBook, host: string): KnownHost | null {
  const answer = attempt(() => book.lookup(host));
  if (answer instanceof I2pError) {
    if (answer.kind === "environment") throw answer;
    return null;
  }
  const { matches } = answer;
  if (matches.length === 0) return null;
  const address = shortAddress(matches[0]);
  if (host.endsWith(B32_SUFFIX)) {
    return { host, sentAs: answer.kind === "b32" ? address : host, isPrivate: false, matches };
  }
  const isPrivate = !agreesWith(book.publicView.lookup(host).matches, siteOfMatch(matches[0]));
  return { host, sentAs: address, isPrivate, matches };
}

/**
 * The public name of the site that a private name stands for, or null. If the site has several, it
 * is the name that the private name was made from. If that is not known, none is picked, as they
 * may be different virtual hosts.
 */
export function publicNameOf(
  book: AddressBook,
  { host, sentAs, matches }: KnownHost,
): string | null {
  const leadsThere = (name: string): boolean => {
    const other = lookUpHost(book, name);
    return other?.isPrivate === false && agreesWith(other.matches, siteOfMatch(matches[0]));
  };
  const [entry] = [...book.entries([host]), ...book.entries([withoutWww(host) ?? host])];
  const origin = madeFrom(entry?.source ?? null);
  if (origin && leadsThere(origin)) return origin;
  const names = book.publicView.lookup(sentAs).matches[0]?.names ?? [];
  return names.length === 1 && leadsThere(names[0]) ? names[0] : null;
}
