/**
 * Serves a client that speaks HTTP. Each request is answered here, or has its host renamed and goes
 * to the router.
 */
import { hasHelper } from "../../lib/address/helper_parameter.ts";
import { normalizeHost, withMendedEnding } from "../../lib/address/host_name.ts";
import { I2pError } from "../../lib/errors.ts";
import { type Endpoint, isLoopbackHost } from "../router/endpoint.ts";
import type { Naming } from "../router/naming.ts";
import {
  type Answer,
  answerOwnHost,
  besidePage,
  failure,
  formatAnswer,
  notThePage,
  outsideI2p,
  OWN_HOST,
  unknownName,
} from "./answers.ts";
import type { Client } from "./client.ts";
import { passOn } from "./exchange.ts";
import { parseRequestHead, type RequestHead, valuesOf } from "./head.ts";
import { answerJump } from "./jump_links.ts";
import { isNavigation, originOf, renameHosts, urlOf } from "./request_names.ts";
import { END_OF_HEAD } from "./socket.ts";

/** Whether the host is loopback, any IP address, or the one of the book's page. */
function namesThisMachine(host: string, pageUrl: string): boolean {
  return isLoopbackHost(host) || /^(\[|[\d.]+$)/.test(host) || host === new URL(pageUrl).hostname;
}

function isForPage(request: RequestHead, pageUrl: string, { port }: Endpoint): boolean {
  const origin = originOf(request);
  return origin === pageUrl ||
    origin.endsWith(`:${port}`) && isLoopbackHost(origin.replace("http://", ""));
}

/**
 * Whether the request is for another port of the page's machine. A browser sends the sign-in cookie
 * to every port of a host, and the router would give it to the outproxy.
 */
function isBesidePage(request: RequestHead, pageUrl: string): boolean {
  const { host } = urlOf(request);
  if (host.endsWith(".i2p")) return false;
  return valuesOf(request.headers, "cookie").some((cookies) =>
    /(^|[ ;])i2pbook-\d/.test(cookies)
  ) ||
    !isLoopbackHost(host) && host.toLowerCase() === new URL(pageUrl).hostname;
}

/** For a host that is a name whose ".i2p" is missing or mistyped: that name. Otherwise null. */
function nameMeantBy(
  naming: Naming,
  { host, after }: { host: string; after: string },
): string | null {
  const typed = normalizeHost(host);
  // With a port it is rather a machine at home, as in nas:8080.
  if (typed.endsWith(".i2p") || after.startsWith(":")) return null;
  return withMendedEnding(typed) ??
    (naming.inBook(`${typed}.i2p`)?.isPrivate ? `${typed}.i2p` : null);
}

/** Serves one request, and gives whether the connection can take another. */
async function serveRequest(client: Client, asked: RequestHead): Promise<boolean> {
  const { socket, options: { naming, pageUrl, page, prepare, onBrowser } } = client;
  const answerHere = async (answer: Answer): Promise<boolean> => {
    await socket.write(formatAnswer(answer, asked.method));
    return false;
  };
  const { host, after } = urlOf(asked);
  if (asked.target.startsWith("/") && namesThisMachine(host, pageUrl)) {
    return await answerHere(notThePage(pageUrl));
  }
  // The browser has no proxy exception for the book's page. The request goes straight to the page,
  // or the router would see the sign-in cookie.
  if (page && isForPage(asked, pageUrl, page)) return await passOn(client, asked, { to: page });
  if (isBesidePage(asked, pageUrl)) return await answerHere(besidePage(host));
  if (valuesOf(asked.headers, "user-agent").some((agent) => /^mozilla\//i.test(agent))) {
    onBrowser?.();
  }
  if (hasHelper(asked.target)) return await answerHere(await answerJump(naming, asked));
  if (host === OWN_HOST && asked.method === "GET") {
    return await answerHere(answerOwnHost(after, pageUrl));
  }
  // A private name whose ".i2p" is missing or mistyped must not reach the router, which would give
  // it to the outproxy.
  const meant = isNavigation(asked) && nameMeantBy(naming, { host, after });
  if (meant) return await answerHere(unknownName(meant, after || "/"));
  const site = await naming.forRouter(host);
  if (site?.isPrivate && isNavigation(asked)) {
    return await answerHere(await client.navigations.answer(naming, asked, site));
  }
  if (!site && isNavigation(asked) && await naming.isUnknown(host)) {
    return await answerHere(unknownName(normalizeHost(host), after || "/"));
  }

  const request = renameHosts(naming, asked, site);
  // A router gives any other host to its outproxy, even one that ends in ".I2P" or ".i2p.".
  if (client.options.isI2pOnly && !urlOf(request).host.endsWith(".i2p")) {
    return await answerHere(outsideI2p(host));
  }
  if (site) await prepare?.(site);
  return await passOn(client, request, { site });
}

export async function serveHttp(client: Client): Promise<void> {
  const { socket, deadline } = client;
  try {
    while (await socket.hasMore()) {
      client.expectHead();
      const head = await socket.takeThrough(END_OF_HEAD);
      if (head === null) return;
      deadline.whenIdle();
      if (!await serveRequest(client, parseRequestHead(head))) return;
      deadline.whenIdle();
    }
  } catch (error) {
    // An I2pError is thrown only before an answer has started, so an error page can still be sent.
    if (error instanceof I2pError) await socket.write(formatAnswer(failure(error)));
    throw error;
  }
}
