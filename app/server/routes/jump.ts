/** The jump routes. */
import { jumpName } from "../../../lib/address/jump_link.ts";
import { attempt, badInput, I2pError } from "../../../lib/errors.ts";
import { redirect } from "../http.ts";
import { jumpMissPage } from "../pages/error_pages.ts";
import type { Routes, Visit } from "../context.ts";

/**
 * The name or URL in a request to a jump route. Java I2P appends a whole URL as it is, so
 * everything to the end of the request belongs to it, `&` and all.
 */
export function jumpTarget(requestUrl: string): string {
  const rest = requestUrl.slice(requestUrl.indexOf("/", "http://".length + 1));
  let text = rest.startsWith("/jump/")
    ? rest.slice("/jump/".length)
    : /[?&](?:a|q|hostname)=(.*)/.exec(rest)?.[1] ?? "";
  // A target with no "/" or "?" is a bare name or is percent-encoded, so "&" starts another
  // parameter.
  const first = text.split("&", 1)[0];
  if (!/[/?]/.test(first)) text = first;
  if (/^[^/?]*%/.test(text)) {
    try {
      text = decodeURIComponent(text);
    } catch {
      throw badInput("bad_url", "the address is not validly percent-encoded");
    }
  }
  if (text === "") throw badInput("bad_url", "give a name to jump to, as in /jump/example.i2p");
  // Some proxies fold a path's double slashes.
  return text.replace(/^(https?:)\/(?!\/)/i, "$1//");
}

function jump(visit: Visit, requestUrl: string): Response {
  const target = jumpTarget(requestUrl);
  const link = attempt(() => visit.view.jump(target));
  if (!(link instanceof I2pError)) return redirect(301, link);
  if (link.code !== "not_found") throw link;
  return jumpMissPage(visit, jumpName(target));
}

export function addJump(routes: Routes): void {
  for (const path of ["/jump/*", "/cgi-bin/jump.cgi", "/cgi-bin/query"]) {
    routes.get(path, (c) => jump(c.env, c.req.url));
  }
}
