import { I2pError } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import { RecentMap } from "./recent_map.ts";

const MINUTE = 60_000;

/** A token bucket for each visitor, which holds a minute's requests. */
export class RateLimiter {
  /**
   * When each visitor's bucket will be full again. The visitors not seen for longest are dropped.
   */
  readonly #fullAt = new RecentMap<string, number>(LIMITS.visitors);

  get size(): number {
    return this.#fullAt.size;
  }

  /** The seconds that the visitor must wait before a request, or 0. */
  waitFor(visitor: string, perMinute: number, now: number): number {
    const fullAt = Math.max(this.#fullAt.get(visitor) ?? now, now);
    // The millisecond makes up for rounding.
    return Math.max(0, Math.ceil((fullAt + MINUTE / perMinute - now - MINUTE - 1) / 1000));
  }

  /** Takes one request. Gives 0, or the seconds that the visitor must wait. */
  take(visitor: string, perMinute: number, now: number): number {
    const fullAt = Math.max(this.#fullAt.get(visitor) ?? now, now);
    const wait = this.waitFor(visitor, perMinute, now);
    this.#fullAt.set(visitor, wait > 0 ? fullAt : fullAt + MINUTE / perMinute);
    return wait;
  }
}

/** The error for a rate limit. Its response has `Retry-After`. */
export class TooSoon extends I2pError {
  readonly seconds: number;

  constructor(what: string, seconds: number) {
    super("refused", "rate_limited", `too many ${what}: try again in ${seconds} s`);
    this.seconds = seconds;
  }
}
