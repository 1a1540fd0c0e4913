/**
 * Replaces the secret and client key that a router has for a site. Nothing else overwrites them.
 */
import { type AddressBook, checkAnswer } from "../../db/mod.ts";
import { type B33, checkOnCurve, encodeB33, unpackB33 } from "../../lib/address/b33.ts";
import {
  type ClientAuth,
  type Credentials,
  NO_CREDENTIALS,
  parseCredentials,
} from "../../lib/address/credentials.ts";
import { readPasted } from "../../lib/address/pasted.ts";
import { type ErrorReport, refused } from "../../lib/errors.ts";
import type { RouterAddresses } from "./addresses.ts";
import { I2cp } from "./i2cp.ts";
import { flaggedFor, i2pdTakesNone, requireCredentials, searchTime } from "./keyring.ts";
import { Router } from "./router.ts";

export interface AuthorizeOptions extends Omit<RouterAddresses, "sam"> {
  /**
   * `secret`, `clientKey` and `auth` go to the router in place of the book's own, and are not
   * stored.
   */
  readonly secret?: string;
  readonly clientKey?: string;
  readonly auth?: ClientAuth;
}

export interface AuthorizeResult {
  readonly name: string | null;
  readonly b33: string;
  /** Whether the router was given a secret, and whether a client key. */
  readonly secret: boolean;
  readonly clientKey: boolean;
  /** Whether the router then had the site's destination. It may have known that before. */
  readonly found: boolean;
  readonly warnings: readonly ErrorReport[];
}

function encryptedSiteOf(book: AddressBook, text: string): { name: string | null; b33: B33 } {
  const { matches, kind } = book.lookup(text);
  const match = matches.find((one) => one.encrypted);
  if (match) return { name: match.names[0] ?? null, b33: unpackB33(match.b33!) };
  const { query } = readPasted(text);
  if (query.kind === "b33") return { name: null, b33: checkOnCurve(query.b33) };
  if (matches.length === 0) throw refused("not_found", `that ${kind} is not in the book`);
  throw refused("not_encrypted", "that is not an encrypted site: it has no secret or client key");
}

/**
 * A random client key to send before the real one, if there is no secret. Java keeps its saved
 * entry unless a credential that is sent differs from it, so the right key alone would leave an
 * old, needless secret in place. The wrong key makes Java drop the entry.
 */
function decoyFor(credentials: Credentials): Credentials[] {
  if (credentials.secret) return [];
  return [{ ...credentials, clientKey: crypto.getRandomValues(new Uint8Array(32)) }];
}

/** Gives a Java router the site's secret and client key over I2CP, in place of any that it has. */
export async function authorize(
  book: AddressBook,
  nameOrB33: string,
  options: AuthorizeOptions = {},
): Promise<AuthorizeResult> {
  const site = encryptedSiteOf(book, nameOrB33);
  const stored = book.encryptedSite(site.b33) ?? NO_CREDENTIALS;
  const given = parseCredentials(options);
  const credentials: Credentials = {
    secret: given.secret ?? stored.secret,
    clientKey: given.clientKey ?? stored.clientKey,
    auth: given.auth ?? (given.clientKey ? null : stored.auth),
  };
  requireCredentials(site.b33, credentials);
  if (!credentials.secret && !credentials.clientKey) {
    throw refused(
      "nothing_to_authorize",
      "that site needs no secret or client key: its b33 is enough. To make Java I2P drop a " +
        "needless secret, authorize the site with any client key",
    );
  }
  const b33 = flaggedFor(site.b33, credentials);

  const router = new Router("authorize", options);
  const destination = await router.talk(async (wire) => {
    const i2cp = await I2cp.greet(wire);
    await i2cp.replaceCredentials(b33, ...decoyFor(credentials), credentials);
    // BlindingInfo has no answer, so only a lookup shows that the router has taken it.
    const reply = await i2cp.lookup(encodeB33(b33), searchTime(router.timeout));
    if (reply.needsSecret || reply.needsKey) throw wire.declined("it still lacks them");
    if (!reply.destination && await i2cp.endAndIdentify() === "i2pd") throw i2pdTakesNone(b33);
    if (reply.destination) {
      checkAnswer({ kind: "b33", b33 }, reply.destination, wire.port.endpoint.text);
    }
    return reply.destination;
  });

  const warnings = [];
  if (!destination) {
    const message = "the router did not find the site with them: it is down, or they are wrong";
    warnings.push({ code: "not_found", message });
  } else if (stored !== NO_CREDENTIALS) {
    book.storeAnswers([{ asked: encodeB33(site.b33), destination }]);
  }
  if (given.secret || given.clientKey) {
    const message = "what you gave went to the router alone: `i2pbook add` stores it in the book";
    warnings.push({ code: "credentials_not_stored", message });
  }
  return {
    name: site.name,
    b33: encodeB33(b33),
    secret: credentials.secret !== null,
    clientKey: credentials.clientKey !== null,
    found: destination !== null,
    warnings,
  };
}
