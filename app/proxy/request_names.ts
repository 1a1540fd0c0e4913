/** All that the proxy changes in a request: a name from the book becomes its site's address. */
import type { AddressBook } from "../../db/address_book.ts";
import { agreesWith, type Match, shortAddress, siteOfMatch } from "../../db/read/lookup.ts";
import { B32_SUFFIX } from "../../lib/address/b32.ts";
import { normalizeHost } from "../../lib/address/host_name.ts";
import { attempt, I2pError, refused } from "../../lib/errors.ts";
import { type Header, type RequestHead, valuesOf } from "./head.ts";

/** A host that the book knows. */
export interface KnownHost {
  readonly host: string;
  /** Its b32, or its b33 if it is encrypted. */
  readonly address: string;
  /** Whether it is a name that only the private book has for this site. */
  readonly isPrivate: boolean;
  readonly match: Match;
}

/** What stands before a host, the host, and what follows it, in a URL or in `HOST:PORT`. */
const AROUND_HOST = /^([ \t]*(?:[a-z][a-z0-9+.-]*:\/\/(?:[^/?#]*@)?)?)([^/?#: \t]*)(.*)$/is;

/** The headers in which a browser, by itself, names the page that a request comes from. */
const NAMING_A_PAGE = ["origin", "referer", "ping-from", "ping-to"];

export function hostIn(text: string): string {
  return AROUND_HOST.exec(text)![2];
}

function withHost(text: string, host: string): string {
  const [, before, , after] = AROUND_HOST.exec(text)!;
  return before + host + after;
}

/** A request with no whole URL goes by its Host header, as the routers take it. */
export function hostOfRequest({ target, headers }: RequestHead): string {
  const hasHost = !target.startsWith("/") && target !== "*";
  return hostIn(hasHost ? target : valuesOf(headers, "host")[0] ?? "");
}

/** If the book cannot be read it throws, so that no private name goes on for that reason. */
export function findHost(book: AddressBook, given: string): KnownHost | null {
  const host = normalizeHost(given);
  if (!host.endsWith(".i2p")) return null;
  const answer = attempt(() => book.lookup(host));
  if (answer instanceof I2pError) {
    if (answer.kind === "environment") throw answer;
    return null;
  }
  const [match] = answer.matches;
  if (!match) return null;
  if (host.endsWith(B32_SUFFIX)) {
    const address = answer.kind === "b32" ? shortAddress(match) : host;
    return { host, address, isPrivate: false, match };
  }
  const isPrivate = !agreesWith(book.publicView.lookup(host).matches, siteOfMatch(match));
  return { host, address: shortAddress(match), isPrivate, match };
}

/** The request with addresses for names, and its site if the book knows it. */
export function nameSite(
  book: AddressBook,
  request: RequestHead,
): { request: RequestHead; site: KnownHost | null } {
  const asked = hostOfRequest(request);
  const site = findHost(book, asked);
  const knownIn = (text: string): KnownHost | null =>
    hostIn(text) === asked ? site : findHost(book, hostIn(text));
  const swapped = (text: string, known: KnownHost | null): string =>
    known && known.address !== known.host ? withHost(text, known.address) : text;

  const headers = request.headers.map(({ name, value }): Header => {
    const kind = name.toLowerCase();
    if (kind === "host") return { name, value: swapped(value, knownIn(value)) };
    // A Digest login signs the URL, so its name cannot be swapped.
    if (
      kind === "proxy-authorization" && site?.isPrivate && value.toLowerCase().includes(site.host)
    ) {
      throw refused(
        "name_in_login",
        "your browser's login to the router would tell it this private name",
      );
    }
    if (!NAMING_A_PAGE.includes(kind)) return { name, value };
    const known = knownIn(value);
    // A public name stays in Origin, as sites check their forms against it.
    const isOwnReferer = kind === "referer" && known?.host === site?.host;
    return { name, value: known?.isPrivate || isOwnReferer ? swapped(value, known) : value };
  });
  const target = request.target.startsWith("/") ? request.target : swapped(request.target, site);
  return { request: { ...request, target, headers }, site };
}
