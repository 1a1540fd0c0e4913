/** Who is asking. A visitor through an I2P tunnel comes from loopback, so the address tells nothing. */
import { sha256 } from "../../lib/crypto/hash.ts";
import { randomBytes } from "../../lib/encoding/bytes.ts";
import { nodeCrypto } from "../../lib/runtime.ts";
import { KeptText } from "../system/beside_book.ts";
import { SIGN_IN_SECONDS, SignIns } from "./sign_ins.ts";

/** How a request showed the token, if it did. */
export type Proof = "bearer" | "cookie" | null;

const TICKET_LIFETIME = 5 * 60 * 1000;

export function randomToken(): string {
  return randomBytes(24).toBase64({ alphabet: "base64url" });
}

/** The book's token, which is made at the first need. To delete its file changes it. */
export function keptToken(bookPath: string): string {
  const kept = new KeptText(bookPath, "token");
  // Without the lock, two first starts would each make a token, and only one would be kept.
  using _lock = kept.lock();
  const old = kept.read();
  const token = /^[!-~]{16,}$/.test(old) ? old : randomToken();
  // Written in any case, which closes a file that others could read.
  kept.write(token);
  return token;
}

/** Compares hashes, so that neither the time taken nor the length gives anything away. */
export function sameSecret(a: string, b: string): boolean {
  return nodeCrypto().timingSafeEqual(sha256(a), sha256(b));
}

/**
 * Under our referrer policy a browser sends `Origin: null` even with our own forms, so
 * `Sec-Fetch-Site` decides. A program sends neither header, and must then send the token itself.
 */
export function isSameOrigin(headers: Headers, proof: Proof): boolean {
  const [origin, site] = [headers.get("origin"), headers.get("sec-fetch-site")];
  const isOwn = origin === `http://${headers.get("host")}`;
  if (site !== null) {
    return site === "same-origin" && (isOwn || origin === null || origin === "null");
  }
  return origin === null ? proof === "bearer" : isOwn;
}

/** Cookies know no ports, and two books may be served at once. `suffix` is for a further cookie. */
function cookieName(headers: Headers, suffix: string): string {
  return `i2pbook-${/:(\d+)$/.exec(headers.get("host") ?? "")?.[1] ?? 80}${suffix}`;
}

export function cookieIn(headers: Headers, suffix = ""): string | undefined {
  const cookies = headers.get("cookie");
  if (cookies === null) return undefined;
  const start = `${cookieName(headers, suffix)}=`;
  return cookies.split(/;\s*/).find((one) => one.startsWith(start))?.slice(start.length);
}

/** A `Set-Cookie` value, for the answer to a request with these headers. */
export function setCookie(headers: Headers, value: string, seconds: number, suffix = ""): string {
  return `${
    cookieName(headers, suffix)
  }=${value}; Path=/; HttpOnly; SameSite=Strict; Max-Age=${seconds}`;
}

/** The token, and what it can be traded for. */
export class Access {
  readonly #token: string;
  readonly #signIns: SignIns;
  #tickets: { value: string; expires: number }[] = [];

  constructor(token: string, signIns: KeptText) {
    this.#token = token;
    this.#signIns = new SignIns(token, signIns);
  }

  proof(headers: Headers): Proof {
    const bearer = headers.get("authorization");
    if (bearer !== null) {
      return /^Bearer /i.test(bearer) && sameSecret(bearer.slice(7).trim(), this.#token)
        ? "bearer"
        : null;
    }
    // A browser also sends the cookie for pages on this machine's other ports.
    if (/-site$/.test(headers.get("sec-fetch-site") ?? "")) return null;
    const cookie = cookieIn(headers);
    return cookie && this.#signIns.has(cookie) ? "cookie" : null;
  }

  /** Stands for the token once, where others could read it: on a browser's command line. */
  issueTicket(lifetime = TICKET_LIFETIME): string {
    const value = randomToken();
    this.#tickets = [...this.#liveTickets(), { value, expires: Date.now() + lifetime }];
    return value;
  }

  /** The `Set-Cookie` value for the token or a ticket, or null for anything else. */
  signIn(headers: Headers, offered: string): string | null {
    const ticket = this.#liveTickets().find(({ value }) => sameSecret(offered, value));
    if (!ticket && !sameSecret(offered, this.#token)) return null;
    this.#tickets = this.#tickets.filter((other) => other !== ticket);
    // The browser's old cookie is replaced, so that it could no longer be signed out.
    this.signOut(headers);
    const cookie = randomToken();
    this.#signIns.add(cookie);
    return setCookie(headers, cookie, SIGN_IN_SECONDS);
  }

  signOut(headers: Headers): string {
    const cookie = cookieIn(headers);
    if (cookie) this.#signIns.end(cookie);
    return setCookie(headers, "", 0);
  }

  #liveTickets(): { value: string; expires: number }[] {
    return this.#tickets.filter(({ expires }) => expires > Date.now());
  }
}
