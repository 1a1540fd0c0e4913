/**
 * Asking a router for an encrypted site. The user may have put credentials into the router's
 * keyring by hand. So we send ours only if the router shows that it holds none for the site, or on
 * `authorize`.
 */
import { type B33, encodeB33, NO_FLAGS } from "../../lib/address/b33.ts";
import type { Credentials } from "../../lib/address/credentials.ts";
import { type I2pError, refused, reworded } from "../../lib/errors.ts";
import type { Destination } from "../../lib/structures/destination.ts";
import { type HostReply, I2cp } from "./i2cp.ts";
import { type RouterKind, WrongProtocol } from "./router.ts";
import { samGreet, samLookup, samOpenSession } from "./sam.ts";
import type { Wire } from "./wire.ts";

export interface SiteQuestion {
  readonly b33: B33;
  readonly credentials: Credentials;
  /**
   * Whether the user has just given the client key. It is stored only if the lookup needs it, so
   * over SAM the site is first looked up without the key.
   */
  readonly isKeyOnTrial: boolean;
}

export interface SiteAnswer {
  readonly destination: Destination;
  /** Which credentials the router was given, and could not have answered without. */
  readonly used: { readonly secret: boolean; readonly clientKey: boolean };
}

export const NONE_USED: SiteAnswer["used"] = { secret: false, clientKey: false };

/**
 * How long the router may search when we only ask what it lacks, in ms. Java reports a missing
 * credential at once, and searches only if it holds the credential.
 */
const KEYRING_SEARCH_TIME = 500;

/**
 * The search time to ask of the router: less than our `timeout`, so that its "no" comes in time.
 */
export function searchTime(timeout: number): number {
  return timeout * 0.9;
}

/** The b33 with a flag for each credential that there is. */
export function flaggedFor(b33: B33, { secret, clientKey }: Credentials): B33 {
  const needsSecret = b33.needsSecret || secret !== null;
  return { ...b33, needsSecret, needsKey: b33.needsKey || clientKey !== null };
}

/**
 * Throws unless the credentials have all that the site needs. Sending only a secret, say, would
 * erase the client key that the router holds.
 */
export function requireCredentials(
  { needsSecret, needsKey }: Pick<B33, "needsSecret" | "needsKey">,
  { secret, clientKey }: Credentials,
): void {
  const [lacksSecret, lacksKey] = [needsSecret && !secret, needsKey && !clientKey];
  if (lacksSecret && lacksKey) {
    throw refused("secret_needed", "the site needs a secret and a client key: give both");
  }
  if (lacksSecret) throw refused("secret_needed", "the site needs a secret", "secret");
  if (lacksKey) {
    throw refused("client_key_needed", "the site needs a client key", "client_key");
  }
}

function credentialsInWords({ needsSecret, needsKey }: B33): string {
  return [needsSecret && "secret", needsKey && "client key"].filter(Boolean).join(" or ");
}

export function i2pdTakesNone({ needsSecret }: B33): I2pError {
  return refused(
    "secret_unsupported",
    needsSecret
      ? "this router is i2pd, which cannot use a secret: only Java I2P can open the site"
      : "this router is i2pd, which takes no client key over I2CP: set i2cp.leaseSetPrivKey " +
        "to it under [httpproxy] in i2pd.conf",
  );
}

function notFoundOverI2cp(
  b33: B33,
  reply: HostReply,
  router: RouterKind,
  wasGiven: boolean,
): I2pError {
  const start = `the router did not find ${encodeB33(b33)}`;
  const what = credentialsInWords(b33);
  if (reply.cannotDecrypt) {
    return refused(
      "client_not_authorised",
      "the router cannot decrypt the site's LeaseSet with that key",
    );
  }
  if (router === "i2pd") {
    return b33.needsSecret
      ? refused("not_found", `${start}: it is i2pd, which cannot use a secret`)
      : new WrongProtocol(
        "refused",
        "not_found",
        `${start}: it is i2pd, which finds a b33 only over SAM`,
      );
  }
  if (!what) return refused("not_found", start);
  const whose = wasGiven ? "that it has just been given" : "that it already has, and keeps,";
  return refused(
    "not_found",
    `${start}: the site is down, or the ${what} ${whose} is wrong. ` +
      "`i2pbook authorize` replaces what the router has",
  );
}

/**
 * Whether the router has neither a secret nor a client key for the site. Java reports only what the
 * b33's flags ask for, and with both flags set it may call both missing though it holds one. So we
 * ask about each by itself.
 */
async function holdsNothing(i2cp: I2cp, b33: B33): Promise<boolean> {
  const lacks = async (flag: "needsSecret" | "needsKey"): Promise<boolean> => {
    const address = encodeB33({ ...b33, ...NO_FLAGS, [flag]: true });
    return (await i2cp.lookup(address, KEYRING_SEARCH_TIME))[flag];
  };
  return await lacks("needsSecret") && await lacks("needsKey");
}

const SECRET_WITHHELD = "The book's secret was not sent, as this b33 does not ask for one: " +
  "`i2pbook authorize` sends it";

function holdsTheOther({ needsSecret }: HostReply): I2pError {
  return refused(
    needsSecret ? "secret_needed" : "client_key_needed",
    "the router holds one of the site's secret and client key, and lacks the other. It takes " +
      "only both at once, so it was given neither. `i2pbook authorize` replaces what it has",
  );
}

export async function askOverI2cp(
  wire: Wire,
  { b33, credentials }: SiteQuestion,
  timeout: number,
): Promise<SiteAnswer> {
  const i2cp = await I2cp.greet(wire);
  // The first lookup has the b33's own flags, as Java saves the first flags that it sees for a
  // site.
  const ask = () => i2cp.lookup(encodeB33(b33), searchTime(timeout));
  let reply = await ask();
  if (reply.destination) return { destination: reply.destination, used: NONE_USED };

  // With a needless secret the router would look in the wrong place. A needless key does no harm.
  const secret = b33.needsSecret || reply.needsSecret ? credentials.secret : null;
  const offer = { ...credentials, secret };
  const saysItLacks = reply.needsSecret || reply.needsKey;
  if (saysItLacks) {
    requireCredentials(b33, offer);
    requireCredentials(reply, offer);
  }
  const notFound = (router: RouterKind, wasGiven: boolean): I2pError => {
    const error = notFoundOverI2cp(b33, reply, router, wasGiven);
    const isWithheld = credentials.secret !== null && secret === null && router !== "i2pd";
    return isWithheld ? reworded(error, `${error.message}. ${SECRET_WITHHELD}`) : error;
  };
  const mayLackKey = offer.clientKey !== null && !b33.needsKey;
  if (!(saysItLacks || mayLackKey) || !await holdsNothing(i2cp, b33)) {
    if (saysItLacks) throw holdsTheOther(reply);
    throw notFound(await i2cp.endAndIdentify(), false);
  }

  await i2cp.replaceCredentials(b33, offer);
  reply = await ask();
  if (!reply.destination) throw notFound("Java I2P", true);
  const used = { secret: offer.secret !== null, clientKey: offer.clientKey !== null };
  return { destination: reply.destination, used };
}

function notFoundOverSam({ b33: given, credentials }: SiteQuestion, router: RouterKind): I2pError {
  const b33 = flaggedFor(given, credentials);
  const start = `the router did not find ${encodeB33(given)}`;
  const isJava = router !== "i2pd";
  const overI2cp = (code: string, what: string): I2pError =>
    new WrongProtocol(
      "refused",
      code,
      `${start}. It needs ${what}, which Java I2P takes over I2CP and not SAM`,
      "router_i2cp",
    );
  if (b33.needsSecret) {
    return isJava ? overI2cp("secret_unsupported", "a secret") : refused(
      "secret_unsupported",
      `${start}. It needs a secret, and i2pd cannot use one: only Java I2P can`,
    );
  }
  if (!b33.needsKey) return refused("not_found", start);
  if (!credentials.clientKey) {
    const how = isJava ? ", and Java I2P takes one over I2CP only" : "";
    return refused("client_key_needed", `${start}, which needs a client key${how}`, "client_key");
  }
  return isJava
    ? overI2cp("not_found", "a client key")
    : refused("not_found", `${start}: the site is down, or the client key is wrong`);
}

export async function askOverSam(
  wire: Wire,
  question: SiteQuestion,
  sessionOptions: readonly string[],
): Promise<SiteAnswer> {
  const { b33, credentials: { clientKey }, isKeyOnTrial } = question;
  await samGreet(wire);
  if (!clientKey || isKeyOnTrial) {
    const { destination, router } = await samLookup(wire, encodeB33(b33));
    if (destination) return { destination, used: NONE_USED };
    if (!clientKey || router === "Java I2P") throw notFoundOverSam(question, router);
  }
  await samOpenSession(wire, clientKey, sessionOptions);
  const { destination, router } = await samLookup(wire, encodeB33(b33));
  if (!destination) throw notFoundOverSam(question, router);
  return { destination, used: { secret: false, clientKey: true } };
}
