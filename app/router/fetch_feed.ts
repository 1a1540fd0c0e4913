/** Downloads a feed. */
import type { IncomingMessage } from "node:http";
import type { AddressBook, Feed, FeedBody } from "../../db/mod.ts";
import { isI2pUrl, parseFeedUrl } from "../../lib/address/feed_url.ts";
import { isGzip } from "../../lib/encoding/compression.ts";
import { attempt, failed, I2pError } from "../../lib/errors.ts";
import { LIMITS, tooLarge } from "../../lib/limits.ts";
import type { ResolvedRouter } from "./addresses.ts";
import { credentialOffers } from "./credential_offers.ts";
import { type HttpProxy, requestWithLogin } from "./http_get.ts";
import type { KnownHost } from "./known_host.ts";
import { Naming } from "./naming.ts";
import type { RouterNames } from "./router_names.ts";

/** The router's HTTP proxy. */
export interface FeedProxy extends HttpProxy {
  readonly naming: Naming;
  readonly isI2pOnly?: boolean;
  /** Runs before a request goes to a site that the book knows. */
  readonly prepare: (site: KnownHost) => Promise<void>;
}

export function feedProxy(
  book: AddressBook,
  router: ResolvedRouter,
  routerNames: RouterNames,
): FeedProxy {
  return {
    ...router.httpProxy,
    login: router.login,
    isI2pOnly: router.isI2pOnly,
    naming: new Naming(book, routerNames),
    prepare: credentialOffers(book, router),
  };
}

/** One GET. `sent` is the URL as the router has got it, which has no private name. */
export async function requestSite(
  url: URL,
  headers: Record<string, string>,
  proxy: FeedProxy,
  signal: AbortSignal,
): Promise<{ sent: URL; response: IncomingMessage }> {
  if (proxy.isI2pOnly && !isI2pUrl(url)) {
    throw failed("i2p_only", `${url.hostname} is outside I2P, and the server is set to I2P only`);
  }
  const sent = isI2pUrl(url) ? await proxy.naming.urlForRouter(url) : url;
  const site = proxy.naming.inBook(sent.hostname);
  if (site) await proxy.prepare(site);
  return { sent, response: await requestWithLogin(sent, headers, proxy, signal) };
}

function validatorsOf(feed: Feed): Record<string, string> {
  return {
    // Apache adds "-gzip" to the ETag that it sends, and Jetty "--gzip". Both match the ETag
    // without it.
    ...feed.etag && { "If-None-Match": feed.etag.replace(/--?gzip"$/, '"') },
    ...feed.lastModified && { "If-Modified-Since": feed.lastModified },
  };
}

function redirectTarget(from: URL, location: string, clearnet: boolean): URL {
  const target = URL.parse(location, from);
  const checked = target?.protocol.startsWith("http")
    ? attempt(() => parseFeedUrl(target.href, clearnet))
    : null;
  if (typeof checked === "string") return new URL(checked);
  const cause = checked?.message ?? "it is not an http: URL";
  throw failed("redirect_refused", `the feed redirects, and is not followed: ${cause}`);
}

async function readBody(response: IncomingMessage): Promise<FeedBody> {
  const { "content-length": length, "transfer-encoding": framing, etag } = response.headers;
  if (Number(length) > LIMITS.feedBytes) throw tooLarge("the feed", LIMITS.feedBytes);
  const cutOff = failed("feed_cut_off", "the download was cut off, and nothing of it is used");
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of response) {
      if ((size += chunk.length) > LIMITS.feedBytes) throw tooLarge("the feed", LIMITS.feedBytes);
      chunks.push(new Uint8Array(chunk));
    }
  } catch (error) {
    throw error instanceof I2pError ? error : cutOff;
  }
  // If the answer gives no length, the only sign of a cut download is a last line with no newline.
  const isOpenEnded = !length && !framing && size > 0 && !isGzip(chunks[0]) &&
    chunks.at(-1)!.at(-1) !== 0x0a;
  if (!response.complete || isOpenEnded) throw cutOff;
  const validator = (text: string | undefined) => text && /^[ -~]{1,256}$/.test(text) ? text : null;
  return {
    chunks,
    etag: validator(etag),
    lastModified: validator(response.headers["last-modified"]),
  };
}

async function follow(feed: Feed, proxy: FeedProxy, signal: AbortSignal): Promise<FeedBody | null> {
  let url = new URL(parseFeedUrl(feed.url, feed.clearnet));
  for (let hops = 0; hops <= LIMITS.redirects; hops++) {
    const { sent, response } = await requestSite(url, validatorsOf(feed), proxy, signal);
    const { statusCode: status = 0, headers: { location } } = response;
    try {
      if (status === 200) return await readBody(response);
      if (status === 304) return null;
      if (![301, 302, 303, 307, 308].includes(status) || !location) {
        const hint = status >= 500 && isI2pUrl(url)
          ? ": the site may be down, or unknown to the router"
          : "";
        throw failed("feed_status", `the answer was HTTP ${status}${hint}`);
      }
      url = redirectTarget(sent, location, feed.clearnet);
    } finally {
      response.destroy();
    }
  }
  throw failed("redirect_refused", `the feed redirects more than ${LIMITS.redirects} times`);
}

/** The whole body, or null if the feed has not changed. */
export async function fetchFeed(
  feed: Feed,
  proxy: FeedProxy,
  timeout: number,
): Promise<FeedBody | null> {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), timeout);
  const late = () => failed("feed_timeout", `the download took longer than ${timeout / 1000} s`);
  try {
    const body = await follow(feed, proxy, abort.signal);
    if (abort.signal.aborted) throw late();
    return body;
  } catch (error) {
    throw abort.signal.aborted ? late() : error;
  } finally {
    clearTimeout(timer);
  }
}
