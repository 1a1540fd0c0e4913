/** Which host the router is given for a site: for a browser, a SOCKS program and a feed alike. */
import { type AddressBook, agreesWith, jumpValue, shortAddress } from "../../db/mod.ts";
import { MIN_DESTINATION_CHARS, parseAddress } from "../../lib/address/address.ts";
import { B32_SUFFIX } from "../../lib/address/b32.ts";
import { hasHelper, takeHelper } from "../../lib/address/helper_parameter.ts";
import { checkHostName, normalizeHost, parseHostName } from "../../lib/address/host_name.ts";
import { labelOf, sameSite, type Site, type SiteAddress, siteOf } from "../../lib/address/site.ts";
import { attempt, badInput, I2pError, refused } from "../../lib/errors.ts";
import { type KnownHost, lookUpHost, publicNameOf } from "./known_host.ts";
import type { RouterNames } from "./router_names.ts";
import type { Teacher } from "./teaching.ts";

/**
 * How a jump link compares with what the book or the router has under the link's name: the same
 * site, nothing, or another site.
 */
export type JumpVerdict =
  | { readonly kind: "same" }
  | { readonly kind: "new" }
  | { readonly kind: "other"; readonly address: string; readonly holder: "book" | "router" };

/** How long `leaveToRouter` lasts, in milliseconds. */
const LEFT_TO_ROUTER = 5 * 60 * 1000;

export class Naming {
  readonly #book: AddressBook;
  readonly #routerNames: RouterNames;
  readonly #teach?: Teacher;
  /**
   * Caches the last lookup. A page's requests come in a row, and looking up anew would take half of
   * each request's time.
   */
  #last: { host: string; version: string; known: KnownHost | null } | null = null;

  #leftToRouter = { name: "", until: 0 };

  /** With `teach`, a router that lacks a public name is given it. */
  constructor(book: AddressBook, routerNames: RouterNames, teach?: Teacher) {
    this.#teach = teach;
    this.#book = book;
    this.#routerNames = routerNames;
  }

  /** Whether `teach-router` is on. */
  get teaches(): boolean {
    return this.#teach !== undefined;
  }

  /**
   * Looks the host up in the book. `sentAs` is then the site's b32, or its b33 if it is encrypted.
   * Throws if the book cannot be read, or a private name would pass to the router as an unknown
   * one.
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
   * As `inBook`, but a public name is sent unchanged if the router has the same site under it. i2pd
   * passes the host on, and sites need their name for virtual hosts, cookies and redirects.
   */
  async forRouter(given: string): Promise<KnownHost | null> {
    const known = this.inBook(given);
    if (!known || known.isPrivate || known.host.endsWith(B32_SUFFIX)) return known;
    // An encrypted site always goes by its b33: a router cannot reach it by its destination.
    if (known.matches[0].encrypted) return known;
    let answer = await this.#routerNames.ask(known.host);
    if (answer.outcome === "lacks" && this.#teach) {
      // The public view leaves out a destination that only a private entry has.
      const [shown] = this.#book.publicView.lookup(known.host).matches;
      if (shown && !shown.encrypted) answer = await this.#teach(known.host, jumpValue(shown));
    }
    const isSame = answer.outcome === "has" && agreesWith(known.matches, answer.site);
    return isSame ? { ...known, sentAs: known.host } : known;
  }

  /** For a host that the book lacks: whether it is a valid name, and the router says it has none. */
  async isUnknown(given: string): Promise<boolean> {
    const name = attempt(() => parseHostName(given));
    if (name instanceof I2pError) return false;
    if (name === this.#leftToRouter.name && Date.now() < this.#leftToRouter.until) return false;
    const answer = await this.#routerNames.ask(name);
    if (answer.outcome !== "lacks") return false;
    // Over I2CP i2pd says no for every encrypted site, and for every site that is down.
    return answer.protocol !== "I2CP" || await this.#routerNames.kind() !== "i2pd";
  }

  /**
   * For "Try the router anyway": for a while `isUnknown` is false for this name, so its requests go
   * to the router, which may have the name although it has said no.
   */
  leaveToRouter(name: string): void {
    this.#leftToRouter = { name, until: Date.now() + LEFT_TO_ROUTER };
  }

  /**
   * The host to CONNECT to, so that the CONNECT fails if the site is down. Java I2P grants a
   * CONNECT to a known name at once, but for a b32 it first finds the site. So Java gets the b32
   * that it has under the name. `sentAs` is never a private name.
   */
  async forConnect(sentAs: string): Promise<string> {
    if (sentAs.endsWith(B32_SUFFIX) || await this.#routerNames.kind() !== "Java I2P") return sentAs;
    const answer = await this.#routerNames.ask(sentAs);
    return answer.outcome === "has" ? answer.site.b32! : sentAs;
  }

  /**
   * Where to send a browser that has asked for a private name: to the site's public name if the
   * router has that too, and else to its address.
   */
  async inPlaceOf(known: KnownHost): Promise<string> {
    const name = publicNameOf(this.#book, known);
    return name && (await this.forRouter(name))?.sentAs === name ? name : known.sentAs;
  }

  /** A jump link's site, and its URL without the helper. */
  readJump(link: string): { site: SiteAddress; url: string } {
    const { helper, url } = takeHelper(link);
    const name = normalizeHost(helper);
    if (
      !name.endsWith(".i2p") || name.endsWith(B32_SUFFIX) || name.length >= MIN_DESTINATION_CHARS
    ) {
      return { site: siteOf(parseAddress(helper)), url };
    }
    // The helper is a name, as Java I2P allows. Only public names count, or a link's maker could
    // learn which site a private name stands for.
    const [match] = this.#book.publicView.lookup(checkHostName(name)).matches;
    if (match) return { site: siteOf(parseAddress(jumpValue(match))), url };
    throw badInput("bad_url", `the link's helper is ${name}, which is no public name in your book`);
  }

  /**
   * Compares a jump link's site with what the book, or else the router, has under `host`, which is
   * normalised. A b32 or b33 host is never looked up, or a page could test whether the book has it.
   */
  async judgeJump(host: string, site: Site): Promise<JumpVerdict> {
    const other = (address: string, holder: "book" | "router" = "book"): JumpVerdict => (
      { kind: "other", address, holder }
    );
    if (host.endsWith(B32_SUFFIX)) {
      const own = siteOf(parseAddress(host));
      return sameSite(own, site) ? { kind: "same" } : other(labelOf(own));
    }
    const { matches } = this.#book.lookup(checkHostName(host));
    if (matches.length > 0) {
      return agreesWith(matches, site) ? { kind: "same" } : other(shortAddress(matches[0]));
    }
    const answer = await this.#routerNames.ask(host);
    if (answer.outcome !== "has") return { kind: "new" };
    return sameSite(answer.site, site) ? { kind: "same" } : other(answer.site.b32!, "router");
  }

  /** For a name that has just been added: the b32 of another site that the router has under it. */
  async routersRival(name: string): Promise<string | null> {
    const known = this.inBook(name);
    if (!known || known.isPrivate) return null;
    const answer = await this.#routerNames.ask(known.host);
    return answer.outcome === "has" && !agreesWith(known.matches, answer.site)
      ? answer.site.b32
      : null;
  }

  /**
   * Rewrites an I2P URL for the router. A jump link's helper is taken off, as the router would keep
   * the name for good. If the name is new, this request alone goes to the link's site.
   */
  async urlForRouter(given: URL): Promise<URL> {
    const jump = hasHelper(given.href) ? this.readJump(given.href) : null;
    const url = new URL(jump?.url ?? given);
    if (jump) {
      const { kind } = await this.judgeJump(url.hostname, jump.site);
      if (kind === "other") {
        throw refused("jump_refused", `a jump link gives ${url.hostname} to another site`);
      }
      if (kind === "new") url.hostname = labelOf(jump.site);
    }
    url.hostname = (await this.forRouter(url.hostname))?.sentAs ?? url.hostname;
    return url;
  }
}
