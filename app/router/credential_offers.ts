/** Lets a site with a secret or a client key open through Java I2P with no prompt. */
import type { AddressBook } from "../../db/mod.ts";
import { unpackB33 } from "../../lib/address/b33.ts";
import { I2pError } from "../../lib/errors.ts";
import type { ResolvedRouter } from "./addresses.ts";
import { askOverI2cp } from "./keyring.ts";
import type { KnownHost } from "./known_host.ts";
import { Router, ROUTER_DOWN } from "./router.ts";

/**
 * How long the router may search, in ms. It is short, as Java says at once which credentials it
 * lacks.
 */
const SEARCH_TIME = 2000;
const TALK_TIME = 10_000;
/** After an offer, the site's further requests make no new offer for this long. */
const OFFER_LIFETIME = 60_000;

/**
 * Gives a function to run before each request to a site. It sends the router the book's credentials
 * for the site, but only if the router holds none. `onFailure` is called if the router is down.
 */
export function credentialOffers(
  book: AddressBook,
  addresses: ResolvedRouter,
  onFailure?: (error: I2pError) => void,
): (site: KnownHost) => Promise<void> {
  const router = new Router("offer", { ...addresses, timeout: TALK_TIME });
  const offers = new Map<string, { expires: number; made: Promise<unknown> }>();
  return async ({ matches: [match] }) => {
    if (!match.hasSecret && !match.hasClientKey || !router.canBeAsked) return;
    const b33 = unpackB33(match.b33!);
    const credentials = book.encryptedSite(b33);
    if (!credentials) return;
    const key = [match.b33, match.hasSecret, match.hasClientKey].join();
    if ((offers.get(key)?.expires ?? 0) < Date.now()) {
      const question = { b33, credentials, isKeyOnTrial: false };
      // Even if the offer fails, the request goes on, and the router's own page says what is wrong.
      const made = router.talk((wire) => askOverI2cp(wire, question, SEARCH_TIME)).catch(
        (error) => {
          if (!(error instanceof I2pError)) return;
          // A failed offer is made again at the next request, but not after a timeout: Java's
          // search for a dead site can outlast our time limit, and every request would wait for it
          // anew.
          if (error.kind === "environment" && error.code !== "router_timeout") offers.delete(key);
          if (ROUTER_DOWN.includes(error.code)) onFailure?.(error);
        },
      );
      offers.set(key, { expires: Date.now() + OFFER_LIFETIME, made });
    }
    await offers.get(key)!.made;
  };
}
