/** Who is asking. A visitor through an I2P tunnel comes from loopback, so the address tells nothing. */
import { sha256 } from "../../lib/crypto/hash.ts";
import { randomBytes } from "../../lib/encoding/bytes.ts";
import { nodeCrypto } from "../../lib/runtime.ts";

/** How a request showed the token, if it did. */
export type Proof = "bearer" | "cookie" | null;

const TICKET_LIFETIME = 2 * 60 * 1000;

export function randomToken(): string {
  return randomBytes(24).toBase64({ alphabet: "base64url" });
}

/** Compares hashes, so that neither the time taken nor the length gives anything away. */
function sameSecret(a: string, b: string): boolean {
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

/** The token, and what it can be traded for. */
export class Access {
  readonly #token: string;
  readonly #session: string;
  #ticket: { value: string; expires: number } | null = null;

  constructor(token: string) {
    this.#token = token;
    this.#session = sha256("i2pbook cookie ", token).toHex();
  }

  proof(headers: Headers): Proof {
    const bearer = headers.get("authorization");
    if (bearer !== null) {
      return /^Bearer /i.test(bearer) && sameSecret(bearer.slice(7).trim(), this.#token)
        ? "bearer"
        : null;
    }
    const cookies = headers.get("cookie");
    // A browser also sends the cookie for pages on this machine's other ports.
    if (cookies === null || /-site$/.test(headers.get("sec-fetch-site") ?? "")) return null;
    const start = `${this.#cookieName(headers)}=`;
    const cookie = cookies.split(/;\s*/).find((one) => one.startsWith(start));
    return cookie && sameSecret(cookie.slice(start.length), this.#session) ? "cookie" : null;
  }

  /** Stands for the token once, where others could read it: on a browser's command line. */
  issueTicket(): string {
    this.#ticket = { value: randomToken(), expires: Date.now() + TICKET_LIFETIME };
    return this.#ticket.value;
  }

  /** The `Set-Cookie` value for the token or a ticket, or null for anything else. */
  signIn(headers: Headers, offered: string): string | null {
    const ticket = this.#ticket;
    if (ticket && ticket.expires > Date.now() && sameSecret(offered, ticket.value)) {
      this.#ticket = null;
    } else if (!sameSecret(offered, this.#token)) return null;
    return this.#cookie(headers, this.#session);
  }

  signOut(headers: Headers): string {
    return `${this.#cookie(headers, "")}; Max-Age=0`;
  }

  #cookie(headers: Headers, value: string): string {
    return `${this.#cookieName(headers)}=${value}; Path=/; HttpOnly; SameSite=Strict`;
  }

  /** Cookies know no ports, and two books may be served at once. */
  #cookieName(headers: Headers): string {
    return `i2pbook-${/:(\d+)$/.exec(headers.get("host") ?? "")?.[1] ?? 80}`;
  }
}
