/**
 * A page's script can tell its site the host in the address bar, so no page may load under a
 * private name.
 */
import { html } from "hono/html";
import type { KnownHost } from "../router/known_host.ts";
import type { Naming } from "../router/naming.ts";
import { type Answer, leadOn, linkToPage } from "./answers.ts";
import type { RequestHead } from "./head.ts";
import { urlOf } from "./request_names.ts";

/** So many visits to one URL are taken for a loop, if each follows the last within `LOOP_TIME`. */
const LOOP_VISITS = 10;
/** In milliseconds. One round of a loop may take some requests over I2P. */
const LOOP_TIME = 10_000;

/**
 * Sends the browser on from a private name, to the site's public name or address. If the private
 * name is the site's real name, the site may send the browser straight back. The browser would
 * never end that loop, as our step is a page and not a redirect. So we count the visits. We cannot
 * watch for the site's redirect, as the browser may have cached it.
 */
export class PrivateNavigations {
  readonly #visits = new Map<string, { count: number; expires: number }>();

  async answer(naming: Naming, request: RequestHead, site: KnownHost): Promise<Answer> {
    const { before, after } = urlOf(request);
    if (!this.#isLoop(request.target)) {
      return leadOn(before + await naming.inPlaceOf(site) + after, "Opening the site");
    }
    const entry = linkToPage("/find", { name: site.host });
    const content = html`
      <p>Your browser has come to ${site.host} ${LOOP_VISITS} times in a row. If you have opened it
        that often yourself, just try again.</p>
      <p>Otherwise the site sends you back to this name. It is a private name in your book, and so is
        never given to a site. Moving it to the local book would end the loop, and make it public.</p>
      <div class="actions">
        <a class="button primary" href="">Try again</a>
        <a class="button" href="${entry}">Open its entry</a>
      </div>
    `;
    return { status: 409, title: "This site seems to work only under its own name", content };
  }

  #isLoop(url: string): boolean {
    const now = performance.now();
    for (const [other, { expires }] of this.#visits) if (expires < now) this.#visits.delete(other);
    const count = (this.#visits.get(url)?.count ?? 0) + 1;
    this.#visits.set(url, { count: count % LOOP_VISITS, expires: now + LOOP_TIME });
    return count === LOOP_VISITS;
  }
}
