/** Signing in and out, and coming back afterwards to the page that asked for it. */
import type { Context } from "hono";
import { refused } from "../../../lib/errors.ts";
import { type Access, cookieIn, randomToken } from "../access.ts";
import { ownBook, type Routes, type Visit } from "../context.ts";
import { queryOf } from "../fields.ts";
import { type Guard, requireSameOrigin } from "../guards.ts";
import { readForm, redirect } from "../http.ts";
import { arrivalPage, signInPage } from "../pages/sign_in.ts";
import { RecentMap } from "../recent_map.ts";

type Call = Context<{ Bindings: Visit }>;

/** How long the page to return to after a sign-in is remembered, and for how many browsers. */
const RETURN_PATH_SECONDS = 60 * 60;
const RETURN_PATHS_KEPT = 20;

function accessOf({ service }: Visit): Access {
  if (service.access) return service.access;
  throw refused("not_found", "there is no such page");
}

/** The path, if a sign-in may lead on to it: a page of ours, and no other site or jump link. */
function checkedNext(path: string | null): string | undefined {
  return path && /^\/[a-z]+(\?[!-~]*)?$/.test(path) ? path : undefined;
}

/**
 * Adds the sign-in and sign-out routes. Gives the guard for pages that need a sign-in, and the
 * handler for `?token=` links.
 */
export function addSignIn(routes: Routes): { requireSignIn: Guard; signInByLink: Guard } {
  // The page that each browser wanted when it was asked to sign in, which a link from `i2pbook
  // open` cannot know. The cookie holds only a key to this map, as a browser sends it to every port
  // of the host.
  const returnPaths = new RecentMap<string, string>(RETURN_PATHS_KEPT);

  function signIn(c: Call, token: string, given?: string): Response {
    const { headers } = c.req.raw;
    const key = cookieIn(headers, "-next") ?? "";
    const next = given ?? returnPaths.get(key);
    const cookie = accessOf(c.env).signIn(headers, token.trim(), c.env.peer);
    if (!cookie) {
      return redirect(303, `/sign-in?wrong${next ? `&next=${encodeURIComponent(next)}` : ""}`);
    }
    returnPaths.delete(key);
    return redirect(303, next ?? "/", { "Set-Cookie": cookie });
  }

  routes.get("/sign-in", (c) => {
    accessOf(c.env);
    const query = queryOf(c.req.raw);
    return signInPage(c.env, {
      wasWrong: query.has("wrong"),
      next: checkedNext(query.get("next")),
    });
  });
  routes.post("/sign-in", requireSameOrigin, async (c) => {
    const given = await readForm(c.req.raw);
    return signIn(c, given.get("token") ?? "", checkedNext(given.get("next")));
  });
  routes.post(
    "/sign-out",
    requireSameOrigin,
    (c) => redirect(303, "/", { "Set-Cookie": accessOf(c.env).signOut(c.req.raw.headers) }),
  );

  return {
    async requireSignIn(c, go) {
      const next = checkedNext(c.req.path + new URL(c.req.url).search);
      if (c.env.book || !c.env.service.access || !next) return ownBook(c.env) && await go();
      const site = c.req.header("sec-fetch-site");
      if (site === "cross-site") return arrivalPage(c.env, next);
      // Over plain HTTP to another machine, a browser does not say that it comes from another site.
      const mayBeCrossSite = !site && c.env.service.pageUrl &&
        c.req.header("upgrade-insecure-requests");
      if (mayBeCrossSite && c.req.query("arrived") === undefined) {
        return arrivalPage(c.env, `${next}${next.includes("?") ? "&" : "?"}arrived`);
      }
      const key = randomToken();
      returnPaths.set(key, next);
      const response = signInPage(c.env, { next, status: 401 });
      response.headers.set("WWW-Authenticate", "Bearer");
      response.headers.set(
        "Set-Cookie",
        accessOf(c.env).setCookie(c.req.raw.headers, key, RETURN_PATH_SECONDS, "-next"),
      );
      return response;
    },
    async signInByLink(c, go) {
      const token = c.req.query("token");
      return token === undefined || !c.env.service.access ? await go() : signIn(c, token);
    },
  };
}
