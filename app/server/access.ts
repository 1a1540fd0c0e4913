/**
 * Tells the book's owner from a visitor, by the token or a sign-in cookie. The IP address proves
 * nothing, as a visitor through an I2P tunnel comes from loopback too.
 */
import { sha256 } from "../../lib/crypto/hash.ts";
import { randomBytes } from "../../lib/encoding/bytes.ts";
import { LIMITS } from "../../lib/limits.ts";
import { nodeCrypto } from "../../lib/runtime.ts";
import { isLoopbackHost } from "../router/endpoint.ts";
import { KeptText } from "../system/beside_book.ts";
import { RateLimiter, TooSoon } from "./rate_limit.ts";
import { SIGN_IN_SECONDS, SignIns } from "./sign_ins.ts";

/** How a request showed the token, if it did. */
export type Proof = "bearer" | "cookie" | null;

const TICKET_LIFETIME = 5 * 60 * 1000;

/** In characters, for a server that other machines can reach. */
export const SHORTEST_TOKEN = 16;

export function randomToken(): string {
  return randomBytes(24).toBase64({ alphabet: "base64url" });
}

/**
 * The token in the file beside the book, made on first use. Deleting the file gives a new token.
 */
export function keptToken(bookPath: string): string {
  const kept = new KeptText(bookPath, "token");
  // Without the lock, two first starts would each make a token, and only one would be kept.
  using _lock = kept.lock();
  const old = kept.read();
  const token = /^[!-~]+$/.test(old) && old.length >= SHORTEST_TOKEN ? old : randomToken();
  // Written even if it is unchanged, which resets the file's mode so that others cannot read it.
  kept.write(token);
  return token;
}

/** Compares hashes, so that neither the time taken nor the length gives anything away. */
export function sameSecret(a: string, b: string): boolean {
  return nodeCrypto().timingSafeEqual(sha256(a), sha256(b));
}

/**
 * Whether a request comes from our own page. Under the referrer policy "no-referrer" a browser
 * sends `Origin: null` even with our own forms, so `Sec-Fetch-Site` decides. A program sends
 * neither header, and must then send the token itself.
 */
export function isSameOrigin(headers: Headers, proof: Proof, pageUrl?: string): boolean {
  const [origin, site, host] = ["origin", "sec-fetch-site", "host"].map((name) =>
    headers.get(name)
  );
  const isOwn = origin === pageUrl || isLoopbackHost(host) && origin === `http://${host}`;
  if (site !== null) {
    return site === "same-origin" && (isOwn || origin === null || origin === "null");
  }
  return origin === null ? proof === "bearer" : isOwn;
}

/**
 * The name has the port in it, as browsers share cookies between ports, and two books may be served
 * at once. `suffix` names a second cookie, such as "-next".
 */
function cookieName(headers: Headers, suffix: string): string {
  return `i2pbook-${/:(\d+)$/.exec(headers.get("host") ?? "")?.[1] ?? 80}${suffix}`;
}

export function cookieIn(headers: Headers, suffix = ""): string | undefined {
  const cookies = headers.get("cookie");
  if (cookies === null) return undefined;
  const start = `${cookieName(headers, suffix)}=`;
  return cookies.split(/;\s*/).find((one) => one.startsWith(start))?.slice(start.length);
}

export interface AccessOptions {
  /** Where browsers reach the page. If that is an https URL, the cookies are `Secure`. */
  readonly pageUrl?: string;
  /** Limits the rate of wrong tokens, for a server that other machines can reach. */
  readonly slowsGuesses?: boolean;
}

type Peer = { readonly remoteAddr: { readonly hostname: string } };

/** Checks the token, and trades it for sign-in cookies and one-time tickets. */
export class Access {
  readonly #token: string;
  readonly #signIns: SignIns;
  readonly #isHttps: boolean;
  readonly #guesses: RateLimiter | null;
  #tickets: { value: string; expires: number }[] = [];

  constructor(token: string, signIns: KeptText, { pageUrl, slowsGuesses }: AccessOptions = {}) {
    this.#token = token;
    this.#signIns = new SignIns(token, signIns);
    this.#isHttps = pageUrl?.startsWith("https:") ?? false;
    this.#guesses = slowsGuesses ? new RateLimiter() : null;
  }

  proof(headers: Headers, peer: Peer): Proof {
    const bearer = headers.get("authorization");
    // Only Bearer is ours. A Basic login, say, is a reverse proxy's, and comes beside our cookie.
    if (bearer !== null && /^Bearer /i.test(bearer)) {
      return this.#isToken(bearer.slice(7).trim(), peer) ? "bearer" : null;
    }
    // The cookie does not count on a request from another origin: a browser also sends it for pages
    // on this machine's other ports.
    if (/-site$/.test(headers.get("sec-fetch-site") ?? "")) return null;
    const cookie = cookieIn(headers);
    return cookie && this.#signIns.has(cookie) ? "cookie" : null;
  }

  /** A `Set-Cookie` value, for the answer to a request with these headers. */
  setCookie(headers: Headers, value: string, seconds: number, suffix = ""): string {
    const attributes = `Path=/; HttpOnly; SameSite=Strict; Max-Age=${seconds}`;
    return `${cookieName(headers, suffix)}=${value}; ${attributes}${
      this.#isHttps ? "; Secure" : ""
    }`;
  }

  /**
   * A ticket signs a browser in once. It goes in place of the token where others could read it, as
   * on a browser's command line.
   */
  issueTicket(lifetime = TICKET_LIFETIME): string {
    const value = randomToken();
    this.#tickets = [...this.#liveTickets(), { value, expires: Date.now() + lifetime }];
    return value;
  }

  /** The `Set-Cookie` value for the token or a ticket, or null for anything else. */
  signIn(headers: Headers, offered: string, peer: Peer): string | null {
    const ticket = this.#liveTickets().find(({ value }) => sameSecret(offered, value));
    if (!ticket && !this.#isToken(offered, peer)) return null;
    this.#tickets = this.#tickets.filter((other) => other !== ticket);
    // The browser's old sign-in is ended first. Once its cookie is replaced, nobody could end it.
    this.signOut(headers);
    const cookie = randomToken();
    this.#signIns.add(cookie);
    return this.setCookie(headers, cookie, SIGN_IN_SECONDS);
  }

  signOut(headers: Headers): string {
    const cookie = cookieIn(headers);
    if (cookie) this.#signIns.end(cookie);
    return this.setCookie(headers, "", 0);
  }

  /**
   * After too many wrong tokens an address is refused even the right one, or it could go on
   * guessing. Cookies and tickets are too long to guess, and work meanwhile.
   */
  #isToken(offered: string, peer: Peer): boolean {
    if (!this.#guesses) return sameSecret(offered, this.#token);
    const turn = [peer.remoteAddr.hostname, LIMITS.wrongTokens, performance.now()] as const;
    const wait = this.#guesses.waitFor(...turn);
    if (wait) throw new TooSoon("wrong tokens", wait);
    if (sameSecret(offered, this.#token)) return true;
    this.#guesses.take(...turn);
    return false;
  }

  #liveTickets(): { value: string; expires: number }[] {
    return this.#tickets.filter(({ expires }) => expires > Date.now());
  }
}
