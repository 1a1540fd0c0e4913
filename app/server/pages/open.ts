/** The link that opens a site. */
import { html } from "hono/html";
import { type Match, shortAddress } from "../../../db/read/lookup.ts";
import type { Visit } from "../visit.ts";
import type { Html } from "./layout.ts";

type Reachable = Pick<Match, "b32" | "b33" | "encrypted">;

/** By its name only where our proxy gives that name to this site. No router then learns a name. */
export function siteUrl({ service, view }: Visit, site: Reachable, name?: string | null): string {
  const address = shortAddress(site);
  const [first] = service.resolvesNames && name ? view.lookup(name).matches : [];
  return `http://${first && shortAddress(first) === address ? name : address}/`;
}

export function openButton(visit: Visit, site: Reachable, name?: string | null): Html {
  return html`<a class="button primary" href="${siteUrl(visit, site, name)}">Open site</a>`;
}
