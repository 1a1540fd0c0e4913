/** The links of the chain from the browser to the router, as `status` and the page try them. */
import type { AddressBook } from "../../db/mod.ts";
import { counted } from "../../lib/encoding/text.ts";
import type { I2pError } from "../../lib/errors.ts";
import { tryNames, tryProxy } from "./try_router.ts";
import { parseEndpoint } from "../router/endpoint.ts";
import type { ResolvedRouter } from "../router/addresses.ts";

export type CheckName =
  | "settings"
  | "book"
  | "server"
  | "router-proxy"
  | "router-names"
  | "feeds"
  | "browser";

export interface Check {
  readonly name: CheckName;
  readonly ok: boolean;
  readonly detail: string;
  /** How to mend it. */
  readonly advice: string | null;
}

/** Names open if these hold. Without the others they open less well, or not yet. */
const NEEDED: readonly CheckName[] = ["book", "server", "router-proxy"];

const RESTART = "then run `i2pbook start --again`";
const LOGIN_ADVICE = "Save the router's login with `i2pbook config router-user NAME` and " +
  `\`i2pbook config router-password-file PATH\`, and ${RESTART}`;

export function passed(name: CheckName, detail: string): Check {
  return { name, ok: true, detail, advice: null };
}

export function broken(name: CheckName, detail: string, advice: string): Check {
  return { name, ok: false, detail, advice };
}

export function namesOpen(checks: readonly Check[]): boolean {
  return checks.every(({ name, ok }) => ok || !NEEDED.includes(name));
}

/** What to set in each browser. */
export function browserSteps(proxy: string): Record<"Firefox" | "Chromium", string> {
  const { hostname, port } = parseEndpoint(proxy);
  return {
    Firefox: "In Settings, Network Settings, choose “Manual proxy configuration”. Set the HTTP " +
      `proxy to ${hostname} and its port to ${port}, and tick “Also use this proxy for HTTPS”`,
    Chromium: `Start it with --proxy-server=${proxy}`,
  };
}

export function bookCheck(book: AddressBook): Check {
  if (!book.exists) {
    return broken("book", `there is no book at ${book.path}`, "Run `i2pbook setup`");
  }
  const names = Object.values(book.counts()).reduce((sum, count) => sum + count);
  return passed("book", `${counted(names, "name")} in ${book.path}`);
}

/** `proxy` is where the running server's own listens. */
export function serverCheck(url: string, proxy: string | null, isPublic: boolean): Check {
  if (proxy) return passed("server", `it runs at ${url}, with its proxy at ${proxy}`);
  if (isPublic) {
    const own = "For your own browser run `i2pbook start`, with no `public` among the settings";
    return broken("server", `only a public one runs, at ${url}, and that has no proxy`, own);
  }
  const advice = `Run \`i2pbook config proxy-port 7691\`, and ${RESTART}`;
  return broken("server", `it runs at ${url}, but with no proxy for the browser`, advice);
}

export function feedsCheck(book: AddressBook): Check {
  const feeds = book.feeds();
  const failing = feeds.filter(({ result }) => result?.error);
  if (failing.length === 0) {
    return passed("feeds", feeds.length > 0 ? "none is failing" : "there are none");
  }
  return broken(
    "feeds",
    `${failing.length} of ${counted(feeds.length, "feed")} failed when last fetched: ` +
      failing[0].result!.error!.message,
    "Your names open all the same. `i2pbook feeds` has each cause, and `i2pbook update` tries again",
  );
}

export function browserCheck(proxy: string, hasCome: boolean): Check {
  if (hasCome) return passed("browser", "one has come through the proxy");
  const advice = `Set your I2P browser's HTTP proxy to ${proxy}, and open a site`;
  return broken("browser", "none has come through the proxy yet", advice);
}

function isLoginFault({ code }: I2pError): boolean {
  return code === "router_declined" || code === "feed_status";
}

export async function routerChecks(router: ResolvedRouter): Promise<Check[]> {
  const endpoint = router.httpProxy;
  const [fault, door] = await Promise.all([tryProxy(router), tryNames(router)]);
  const routerIsOff = "Start the router: Java I2P opens its proxy some minutes after that. If it " +
    `is elsewhere, run \`i2pbook config proxy HOST:PORT\`, and ${RESTART}`;
  const noDoor =
    "Until the router's SAM or I2CP answers, sites are asked by their address, which " +
    "some refuse. If it is elsewhere, run `i2pbook config sam HOST:PORT`, or the same with i2cp, " +
    `and ${RESTART}`;
  return [
    fault
      ? broken("router-proxy", fault.message, isLoginFault(fault) ? LOGIN_ADVICE : routerIsOff)
      : passed("router-proxy", `the router's HTTP proxy answers at ${endpoint.text}`),
    typeof door === "string"
      ? passed("router-names", `the router answers on ${door}`)
      : broken("router-names", door.message, isLoginFault(door) ? LOGIN_ADVICE : noDoor),
  ];
}
