import { Hono } from "hono";
import { type AddressBook, ImportError } from "../../db/mod.ts";
import { asI2pError, badInput, failed, I2pError, refused, report } from "../../lib/errors.ts";
import { LIMITS, tooLarge } from "../../lib/limits.ts";
import { forCommand } from "../advice.ts";
import { isLoopbackHost } from "../router/endpoint.ts";
import { isSameOrigin } from "./access.ts";
import type { Routes, Service, Visit } from "./context.ts";
import { json, statusOf } from "./http.ts";
import { errorPage } from "./pages/error_pages.ts";
import { RateLimiter } from "./rate_limit.ts";
import { addApi } from "./routes/api.ts";
import { FEED_KINDS, PublishedFeed } from "./routes/feed.ts";
import { addJump } from "./routes/jump.ts";
import { addPageRoutes } from "./routes/page_routes.ts";

type Peer = Pick<Deno.ServeHandlerInfo<Deno.NetAddr>, "remoteAddr">;
export type Handler = (request: Request, peer: Peer) => Response | Promise<Response>;

/** Visitors whom the tunnel does not name all come from one address, and share this many limits. */
const SHARED_ADDRESS = 5;

export function buildRoutes(book: AddressBook, service: Service): Routes {
  const routes: Routes = new Hono();
  addApi(routes);
  addJump(routes);
  addPageRoutes(routes);
  for (const kind of FEED_KINDS) {
    const feed = new PublishedFeed(kind, book, service);
    routes.get(`/${kind.name}`, (c) => feed.respond(c.req.raw.headers));
  }
  routes.get("/health", (c) => json({ ok: Boolean(c.env.view.search("", { limit: 1 })) }));
  return routes;
}

/** `rateLimit` is requests a minute for each visitor, and 0 for no limit. */
export function createHandler(book: AddressBook, service: Service, rateLimit: number): Handler {
  const { access, onFault } = service;
  const owner: Visit = { service, view: book, book };
  const visitor: Visit = { service, view: book.publicView, book: null };
  const limiter = new RateLimiter();

  const failure = (request: Request, visit: Visit, cause: unknown): Response => {
    let error = asI2pError(cause);
    if (error.kind === "environment") {
      if (error.code !== "server_busy") onFault(forCommand(error));
      // The message may name the book's path, and with it the user.
      if (!visit.book) error = failed("unavailable", "the service cannot answer just now");
    }
    const response = /^[^/]*\/\/[^/]*\/(api\/|health)/.test(request.url)
      ? json(
        { ...error instanceof ImportError && error.report, error: report(error) },
        statusOf(error),
      )
      : errorPage(visit, error);
    if (error.code === "token_needed") response.headers.set("WWW-Authenticate", "Bearer");
    return response;
  };
  const routes = buildRoutes(book, service)
    .onError((error, c) => failure(c.req.raw, c.env, error))
    .notFound((c) => failure(c.req.raw, c.env, refused("not_found", "there is no such page")));

  return (request, peer) => {
    const { headers, method } = request;
    const refuse = (error: I2pError): Response => failure(request, visitor, error);
    if (request.url.length > LIMITS.urlBytes) {
      return refuse(badInput("url_too_long", tooLarge("the URL", LIMITS.urlBytes).message));
    }
    // A page of another site can point its own name at 127.0.0.1, but cannot send this `Host`.
    if (access && !isLoopbackHost(headers.get("host"))) {
      return refuse(
        refused(
          "bad_host",
          "this server answers only as localhost; serve --public answers to any name",
        ),
      );
    }
    const proof = access?.proof(headers) ?? null;
    if (rateLimit > 0 && !proof) {
      const named = headers.get("x-i2p-destb32")?.slice(0, 64);
      const key = named ? `b32 ${named}` : peer.remoteAddr.hostname;
      const wait = limiter.take(
        key,
        named ? rateLimit : rateLimit * SHARED_ADDRESS,
        performance.now(),
      );
      if (wait > 0) {
        const response = refuse(
          refused("rate_limited", `too many requests: try again in ${wait} s`),
        );
        response.headers.set("Retry-After", String(wait));
        return response;
      }
    }
    if (method !== "GET" && method !== "HEAD") {
      if (!access || method !== "POST") {
        const response = refuse(
          refused("method_not_allowed", "this service does not take that method"),
        );
        response.headers.set("Allow", access ? "GET, HEAD, POST" : "GET, HEAD");
        return response;
      }
      // Without the token the route itself refuses, except for signing in and out.
      if ((proof || request.url.includes("/sign-")) && !isSameOrigin(headers, proof)) {
        return refuse(refused("cross_origin", "an edit must come from this server's own page"));
      }
    }
    return routes.fetch(request, proof ? owner : visitor);
  };
}
