/**
 * The browsers that are signed in. Only a hash of each cookie with the token is kept, so a new
 * token signs them all out.
 */
import { sha256 } from "../../lib/crypto/hash.ts";
import type { KeptText } from "../system/beside_book.ts";

export const SIGN_IN_DAYS = 30;
export const SIGN_IN_SECONDS = SIGN_IN_DAYS * 24 * 60 * 60;
/** Beyond this many sign-ins, the oldest is ended. */
const MOST = 50;

interface SignIn {
  readonly hash: string;
  /** In milliseconds since 1970. */
  readonly until: number;
}

function textOf(signIns: readonly SignIn[]): string {
  return signIns.map(({ hash, until }) => `${hash} ${until}`).join("\n");
}

/** The file is read anew each time, as another server of the book may have ended a sign-in. */
export class SignIns {
  readonly #token: string;
  readonly #kept: KeptText;

  constructor(token: string, kept: KeptText) {
    this.#token = token;
    this.#kept = kept;
  }

  has(cookie: string): boolean {
    const wanted = this.#hashOf(cookie);
    return this.#current().some(({ hash }) => hash === wanted);
  }

  add(cookie: string): void {
    const fresh = { hash: this.#hashOf(cookie), until: Date.now() + SIGN_IN_SECONDS * 1000 };
    this.#kept.write(textOf([...this.#current(), fresh].slice(-MOST)));
  }

  end(cookie: string): void {
    const ended = this.#hashOf(cookie);
    if (!this.has(cookie)) return;
    this.#kept.overwrite(textOf(this.#current().filter(({ hash }) => hash !== ended)));
  }

  #hashOf(cookie: string): string {
    return sha256(JSON.stringify([this.#token, cookie])).toHex();
  }

  #current(): SignIn[] {
    return this.#kept.read().split("\n").map((line) => line.split(" "))
      .map(([hash, until]) => ({ hash, until: Number(until) }))
      .filter(({ until }) => until > Date.now());
  }
}
