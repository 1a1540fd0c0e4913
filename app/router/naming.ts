/** Which host the router is given for a site: for a browser, a SOCKS program and a feed alike. */
import {
  type AddressBook,
  agreesWith,
  type Match,
  shortAddress,
  siteOfMatch,
} from "../../db/mod.ts";
import { parseAddress } from "../../lib/address/address.ts";
import { B32_SUFFIX } from "../../lib/address/b32.ts";
import { hasHelper, takeHelper } from "../../lib/address/helper_parameter.ts";
import { checkHostName, normalizeHost } from "../../lib/address/host_name.ts";
import { labelOf, sameSite, type Site, siteOf } from "../../lib/address/site.ts";
import { attempt, I2pError, refused } from "../../lib/errors.ts";
import type { RouterNames } from "./router_names.ts";

/** A host that the book knows. */
export interface KnownHost {
  /** In its stored form: lower case, and with no `.alt`. */
  readonly host: string;
  /** What the router is given in its place. */
  readonly sentAs: string;
  /** Whether it is a name that only the private book has for this site. */
  readonly isPrivate: boolean;
  /** The first is the site that `sentAs` leads to, if that is an address. */
  readonly matches: readonly Match[];
}

/** What a jump link's host stands for, beside the site that the link gives it to. */
export type JumpVerdict =
  | { readonly kind: "same" }
  | { readonly kind: "new" }
  | { readonly kind: "other"; readonly address: string };

function lookUpHost(book: AddressBook, host: string): KnownHost | null {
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

export class Naming {
  readonly #book: AddressBook;
  readonly #routerNames: RouterNames;
  /** A page's requests come in a row, and the lookups would be half of the time that each takes. */
  #last: { host: string; version: string; known: KnownHost | null } | null = null;

  constructor(book: AddressBook, routerNames: RouterNames) {
    this.#book = book;
    this.#routerNames = routerNames;
  }

  /**
   * The host with its site's address: its b32, or its b33 if it is encrypted. If the book cannot
   * be read it throws, so that no private name goes on for that reason.
   */
  inBook(given: string): KnownHost | null {
    const host = normalizeHost(given);
    if (!host.endsWith(".i2p")) return null;
    const { version } = this.#book;
    if (this.#last?.host !== host || this.#last.version !== version) {
      this.#last = { host, version, known: lookUpHost(this.#book, host) };
    }
    return this.#last.known;
  }

  /**
   * The same, but a public name stays if the router has the same site under it. i2pd passes the
   * host on, and sites need their name for virtual hosts, cookies and redirects.
   */
  async forRouter(given: string): Promise<KnownHost | null> {
    const known = this.inBook(given);
    if (!known || known.isPrivate || known.host.endsWith(B32_SUFFIX)) return known;
    // A router that has an encrypted site's destination under the name still cannot reach it.
    if (known.matches[0].encrypted) return known;
    const answer = await this.#routerNames.ask(known.host);
    const isSame = answer.outcome === "has" && agreesWith(known.matches, answer.site);
    return isSame ? { ...known, sentAs: known.host } : known;
  }

  /**
   * The host for a CONNECT that is to fail if its site is down. Java I2P grants a CONNECT to a name
   * that it has at once, but for a b32 first finds the site. `sentAs` is what the router would get
   * otherwise, and so never a private name.
   */
  async forConnect(sentAs: string): Promise<string> {
    if (sentAs.endsWith(B32_SUFFIX) || await this.#routerNames.kind() !== "Java I2P") return sentAs;
    const answer = await this.#routerNames.ask(sentAs);
    return answer.outcome === "has" ? answer.site.b32! : sentAs;
  }

  /** `host` is in its stored form. An address is never looked up, or a page could test for it. */
  judgeJump(host: string, site: Site): JumpVerdict {
    if (host.endsWith(B32_SUFFIX)) {
      const own = siteOf(parseAddress(host));
      return sameSite(own, site) ? { kind: "same" } : { kind: "other", address: labelOf(own) };
    }
    const { matches } = this.#book.lookup(checkHostName(host));
    if (matches.length === 0) return { kind: "new" };
    if (agreesWith(matches, site)) return { kind: "same" };
    return { kind: "other", address: shortAddress(matches[0]) };
  }

  /**
   * An I2P URL as the router is to get it from us. A jump link's helper stays here, as the router
   * would keep its name. A name that the book lacks goes to the link's site this once.
   */
  async urlForRouter(given: URL): Promise<URL> {
    const jump = hasHelper(given.href) ? takeHelper(given.href) : null;
    const url = new URL(jump?.url ?? given);
    if (jump) {
      const { kind } = this.judgeJump(url.hostname, jump.site);
      if (kind === "other") {
        throw refused("jump_refused", `a jump link gives ${url.hostname} to another site`);
      }
      if (kind === "new") url.hostname = labelOf(jump.site);
    }
    url.hostname = (await this.forRouter(url.hostname))?.sentAs ?? url.hostname;
    return url;
  }
}
