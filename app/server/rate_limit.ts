import { LIMITS } from "../../lib/limits.ts";

const MINUTE = 60_000;

/** A token bucket for each visitor, which holds a minute's requests. */
export class RateLimiter {
  /** When each bucket will be full again, the longest unseen first. */
  readonly #fullAt = new Map<string, number>();

  get size(): number {
    return this.#fullAt.size;
  }

  /** Takes one request. Gives 0, or the seconds that the visitor must wait. */
  take(visitor: string, perMinute: number, now: number): number {
    const fullAt = Math.max(this.#fullAt.get(visitor) ?? now, now);
    const next = fullAt + MINUTE / perMinute;
    // The millisecond makes up for rounding.
    const wait = next - now - MINUTE - 1;
    this.#fullAt.delete(visitor);
    this.#fullAt.set(visitor, wait > 0 ? fullAt : next);
    if (this.#fullAt.size > LIMITS.visitors) this.#fullAt.delete(this.#fullAt.keys().next().value!);
    return wait > 0 ? Math.ceil(wait / 1000) : 0;
  }
}
