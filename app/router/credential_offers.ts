/** Lets a site with a secret or a client key open through Java I2P with no prompt. */
import type { AddressBook } from "../../db/mod.ts";
import { unpackB33 } from "../../lib/address/b33.ts";
import { I2pError } from "../../lib/errors.ts";
import type { ResolvedRouter } from "./addresses.ts";
import { askOverI2cp } from "./keyring.ts";
import type { KnownHost } from "./known_host.ts";
import { Router, ROUTER_DOWN } from "./router.ts";

/** Java says at once what it lacks, so there is no need to wait for its search. In milliseconds. */
const SEARCH_TIME = 2000;
const TALK_TIME = 10_000;
/** How long one offer serves a site's further requests. */
const OFFER_LIFETIME = 60_000;

/** The router gets the book's credentials only if it holds none. `onFailure` hears if it is down. */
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
      // Whatever comes of it, the request goes on, and the router's own page says what is wrong.
      const made = router.talk((wire) => askOverI2cp(wire, question, SEARCH_TIME)).catch(
        (error) => {
          if (!(error instanceof I2pError)) return;
          // A timeout is remembered: Java's search for a dead site can outlast the talk, and each
          // of the site's requests would wait for it anew.
          if (error.kind === "environment" && error.code !== "router_timeout") offers.delete(key);
          if (ROUTER_DOWN.includes(error.code)) onFailure?.(error);
        },
      );
      offers.set(key, { expires: Date.now() + OFFER_LIFETIME, made });
    }
    await offers.get(key)!.made;
  };
}
