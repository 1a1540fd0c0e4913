/** The checks of the book and the server, and the order of them all. */
import type { AddressBook } from "../../db/mod.ts";
import { counted } from "../../lib/encoding/text.ts";
import type { I2pError } from "../../lib/errors.ts";
import type { ResolvedRouter } from "../router/addresses.ts";
import { parseEndpoint } from "../router/endpoint.ts";
import { isConfined } from "../system/confinement.ts";
import { isPortTaken } from "../system/running.ts";
import { broken, type Check, passed, RESTART } from "./check.ts";
import { routerChecks } from "./router_checks.ts";

/** What to set in each browser. */
export function browserSteps(proxy: string): Record<"Firefox" | "Chromium", string> {
  const { hostname, port } = parseEndpoint(proxy);
  return {
    Firefox: "In Settings, Network Settings, choose “Manual proxy configuration”. Set the HTTP " +
      `proxy to ${hostname} and its port to ${port}, and tick “Also use this proxy for HTTPS”`,
    Chromium: `Start it with --proxy-server=${proxy}`,
  };
}

function bookCheck(book: AddressBook): Check {
  if (!book.exists) {
    return broken("book", `there is no book at ${book.path}`, "Run `i2pbook setup`");
  }
  const names = Object.values(book.counts()).reduce((sum, count) => sum + count);
  return names > 0 ? passed("book", `${counted(names, "name")} in ${book.path}`) : passed(
    "book",
    `it is empty: 0 names in ${book.path}`,
    "`i2pbook import FOLDER` brings in a router's names",
  );
}

function feedsCheck(book: AddressBook): Check {
  const feeds = book.feeds();
  const failing = feeds.filter(({ result }) => result?.error);
  if (feeds.length === 0) {
    const detail = "there are none, so the book gets no new names";
    return passed("feeds", detail, "`i2pbook feeds --suggested` lists some to subscribe to");
  }
  if (failing.length === 0) return passed("feeds", "none is failing");
  return broken(
    "feeds",
    `${failing.length} of ${counted(feeds.length, "feed")} failed when last fetched: ` +
      failing[0].result!.error!.message,
    "Your names open all the same. `i2pbook feeds` has each cause, and `i2pbook update` tries again",
  );
}

/** The book's checks, with the server's and the router's between them. */
export function withBookChecks(book: AddressBook, others: readonly Check[]): Check[] {
  const open = book.conflictCount();
  const conflicts = passed(
    "conflicts",
    `${counted(open, "claim")} on your names ${open === 1 ? "is" : "are"} open`,
    "Your names stay as they are until you decide, with `i2pbook conflicts`",
  );
  return [bookCheck(book), ...others, feedsCheck(book), ...open > 0 ? [conflicts] : []];
}

/** `proxy` is where the running server's own proxy listens, or null if it has none. */
function serverCheck(url: string, proxy: string | null, isPublic: boolean): Check {
  if (proxy) return passed("server", `it runs at ${url}, with its proxy at ${proxy}`);
  if (isPublic) {
    const own = "For your own browser run `i2pbook start`, with no `public` among the settings";
    return broken("server", `only a public one runs, at ${url}, and that has no proxy`, own);
  }
  const advice = `Run \`i2pbook config proxy-port 7691\`, and ${RESTART}`;
  return broken("server", `it runs at ${url}, but with no proxy for the browser`, advice);
}

function browserCheck(proxy: string, hasCome: boolean): Check {
  if (hasCome) return passed("browser", "one has come through the proxy");
  const advice =
    `Run \`i2pbook browse\`, or set your I2P browser's HTTP proxy to ${proxy}, and open a site`;
  return broken("browser", "none has come through the proxy yet", advice);
}

function i2pOnlyCheck({ isI2pOnly }: ResolvedRouter): Check {
  if (!isI2pOnly) return passed("i2p-only", "off: the router may give other hosts to an outproxy");
  if (isConfined()) return passed("i2p-only", "in force, and Deno allows no other connection");
  const detail = "in force for the proxy and the feeds, but Deno does not enforce it";
  return passed(
    "i2p-only",
    detail,
    "To have it enforced, run the server in the background, with `i2pbook start`",
  );
}

/** For a running server that was started before the setting i2p-only was changed. */
export const I2P_ONLY_PENDING: Check = broken(
  "i2p-only",
  "the setting has changed, and the server still goes by the old one",
  "Run `i2pbook restart`",
);

/**
 * The checks that a running server makes. It tries the router at the addresses that it was started
 * with, which may differ from the saved settings.
 */
export async function runningServerChecks(
  server: {
    readonly router: ResolvedRouter;
    readonly access: object | null;
    readonly browser?: { readonly proxy: string; readonly hasCome: boolean };
  },
  url: string,
): Promise<Check[]> {
  const { router, browser, access } = server;
  return [
    serverCheck(url, browser?.proxy ?? null, access === null),
    ...await routerChecks(router),
    i2pOnlyCheck(router),
    ...browser ? [browserCheck(browser.proxy, browser.hasCome)] : [],
  ];
}

/** `silent` is why a server that may be running does not answer. */
export function noServerCheck(
  silent: I2pError | undefined,
  { port, host, proxyPort }: { port: number; host?: string; proxyPort?: number },
): Check {
  if (silent?.code === "disk_full") {
    return broken("server", silent.message, "Make room on the disk");
  }
  if (silent) return broken("server", silent.message, "End that process, and run `i2pbook start`");
  const taken = isPortTaken(port, host)
    ? { key: "port", port }
    : proxyPort !== undefined && isPortTaken(proxyPort)
    ? { key: "proxy-port", port: proxyPort }
    : null;
  if (taken) {
    return broken(
      "server",
      `no server of this book runs, and another program has taken port ${taken.port}`,
      `End that program, or choose another port with \`i2pbook config ${taken.key} PORT\`. Then ` +
        "run `i2pbook start`",
    );
  }
  const mend = proxyPort === undefined ? "setup" : "start";
  return broken("server", "no server of this book runs", `Run \`i2pbook ${mend}\``);
}
