import { type Context, Hono } from "hono";
import { type AddressBook, ImportError } from "../../db/mod.ts";
import { asI2pError, failed, refused, report } from "../../lib/errors.ts";
import { forCommand } from "../advice.ts";
import type { Peer, Routes, Service, Visit } from "./context.ts";
import {
  allowMethods,
  type Guard,
  limitRate,
  limitUrl,
  requireOwnHost,
  requireSameOriginOfOwner,
} from "./guards.ts";
import { json, statusOf } from "./http.ts";
import { errorPage } from "./pages/error_pages.ts";
import { TooSoon } from "./rate_limit.ts";
import { addApi } from "./routes/api.ts";
import { FEED_KINDS, PublishedFeed } from "./routes/feed.ts";
import { addJump } from "./routes/jump.ts";
import { addPageRoutes } from "./routes/page_routes.ts";

export type Handler = (request: Request, peer: Peer) => Response | Promise<Response>;

export function buildRoutes(
  book: AddressBook,
  service: Service,
  routes: Routes = new Hono(),
): Routes {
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

/**
 * A request starts with the public names only. If it has the token or a sign-in cookie, this gives
 * it the whole book.
 */
function grantOwnerAccess(book: AddressBook): Guard {
  return (c, next) => {
    const proof = c.env.service.access!.proof(c.req.raw.headers, c.env.peer);
    if (proof) c.env = { ...c.env, view: book, book, proof };
    return next();
  };
}

function errorResponse(
  cause: unknown,
  { env: visit, req }: Context<{ Bindings: Visit }>,
): Response {
  let error = asI2pError(cause);
  if (error.kind === "environment") {
    if (error.code !== "server_busy") visit.service.onFault(forCommand(error));
    // A visitor gets a general message: the real one may have the book's path, with the user's name
    // in it.
    if (!visit.book) error = failed("unavailable", "the service cannot answer just now");
  }
  const response = /^\/(api\/|health)/.test(req.path)
    ? json(
      { ...error instanceof ImportError && error.report, error: report(error) },
      statusOf(error),
    )
    : errorPage(visit, error);
  if (error.code === "token_needed") response.headers.set("WWW-Authenticate", "Bearer");
  if (error instanceof TooSoon) response.headers.set("Retry-After", String(error.seconds));
  return response;
}

/**
 * Puts the guards before the routes. `rateLimit` is requests a minute for each visitor, and 0 for
 * no limit.
 */
export function createHandler(book: AddressBook, service: Service, rateLimit: number): Handler {
  const routes: Routes = new Hono();
  routes.use(limitUrl);
  if (service.access) routes.use(requireOwnHost, grantOwnerAccess(book));
  if (rateLimit > 0) routes.use(limitRate(rateLimit));
  routes.use(allowMethods(service.access ? ["GET", "HEAD", "POST"] : ["GET", "HEAD"]));
  routes.post("*", requireSameOriginOfOwner);
  buildRoutes(book, service, routes).onError(errorResponse)
    .notFound((c) => errorResponse(refused("not_found", "there is no such page"), c));
  return (request, peer) =>
    routes.fetch(request, { service, view: book.publicView, book: null, proof: null, peer });
}
