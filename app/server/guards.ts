/** The checks that a request passes before its route. Each throws the error that turns it away. */
import type { MiddlewareHandler } from "hono";
import { badInput, refused } from "../../lib/errors.ts";
import { LIMITS, tooLarge } from "../../lib/limits.ts";
import { notTheProxy, renderAnswer } from "../proxy/answers.ts";
import { isLoopbackHost } from "../router/endpoint.ts";
import { isSameOrigin } from "./access.ts";
import type { Visit } from "./context.ts";
import { respond } from "./http.ts";
import { RateLimiter, TooSoon } from "./rate_limit.ts";

export type Guard = MiddlewareHandler<{ Bindings: Visit }>;

/**
 * Visitors with no X-I2P-DestB32 header all come from the tunnel's one IP address. Together they
 * get this many times one visitor's limit.
 */
const SHARED_ADDRESS = 5;

export const limitUrl: Guard = (c, next) => {
  if (c.req.url.length <= LIMITS.urlBytes) return next();
  throw badInput("url_too_long", tooLarge("the URL", LIMITS.urlBytes).message);
};

/**
 * Whether the Host header names `pageUrl`. A reverse proxy may add the scheme's default port, and
 * nginx's `$host` drops any port.
 */
function isHostOf(pageUrl: string, host: string | null): boolean {
  const { protocol, hostname, port } = new URL(pageUrl);
  const withPort = `${hostname}:${port || (protocol === "https:" ? 443 : 80)}`;
  return [hostname, withPort].includes(host?.toLowerCase() ?? "");
}

/**
 * Stops DNS rebinding: another site can point its name at 127.0.0.1, but its requests then have
 * that name as their `Host`.
 */
export const requireOwnHost: Guard = (c, next) => {
  const { headers } = c.req.raw;
  const [host, { pageUrl }] = [headers.get("host"), c.env.service];
  if (isLoopbackHost(host) || pageUrl && isHostOf(pageUrl, host)) return next();
  // A browser that asks for an I2P site here, or sends this header, takes this port for its proxy.
  const isForProxy = /\.i2p(:\d+)?$/i.test(headers.get("host") ?? "") ||
    headers.has("proxy-connection");
  if (isForProxy && (!c.req.path.startsWith("/api/") || headers.has("upgrade-insecure-requests"))) {
    const answer = notTheProxy(c.env.service.browser?.proxy);
    const { page, headers } = renderAnswer(answer);
    return Promise.resolve(respond(page, answer.status, headers));
  }
  throw refused(
    "bad_host",
    "this server answers only as localhost, and at its page-url if that is set",
  );
};

/** Limits each visitor who is not signed in to so many requests a minute. */
export function limitRate(perMinute: number): Guard {
  const limiter = new RateLimiter();
  return (c, next) => {
    if (c.env.book) return next();
    const named = c.req.header("x-i2p-destb32")?.slice(0, 64);
    const wait = named
      ? limiter.take(`b32 ${named}`, perMinute, performance.now())
      : limiter.take(c.env.peer.remoteAddr.hostname, perMinute * SHARED_ADDRESS, performance.now());
    if (wait === 0) return next();
    throw new TooSoon("requests", wait);
  };
}

export function allowMethods(methods: readonly string[]): Guard {
  return (c, next) => {
    if (methods.includes(c.req.method)) return next();
    c.res.headers.set("Allow", methods.join(", "));
    throw refused("method_not_allowed", "this service does not take that method");
  };
}

export const requireSameOrigin: Guard = (c, next) => {
  if (isSameOrigin(c.req.raw.headers, c.env.proof, c.env.service.pageUrl)) return next();
  throw refused("cross_origin", "an edit must come from this server's own page");
};

/**
 * Checks the origin of the owner's POSTs. Anyone else's is refused by its route, with
 * "token_needed".
 */
export const requireSameOriginOfOwner: Guard = (c, next) =>
  c.env.book ? requireSameOrigin(c, next) : next();
