/** A page can tell its site the host that it runs under, so none may run under a private name. */
import { html } from "hono/html";
import type { KnownHost } from "../router/known_host.ts";
import type { Naming } from "../router/naming.ts";
import { type Answer, leadOn, linkToPage } from "./answers.ts";
import { type RequestHead, type ResponseHead, valuesOf } from "./head.ts";
import { urlOf } from "./request_names.ts";

/**
 * Leads the browser on from a private name. A site whose real name the user keeps private may
 * redirect straight back to it. A browser would never end that loop, as our step is no redirect.
 */
export class PrivateNavigations {
  #last: { readonly from: string; readonly to: string; isSentBack: boolean } | null = null;

  async answer(naming: Naming, request: RequestHead, site: KnownHost): Promise<Answer> {
    const { before, after } = urlOf(request);
    const [from, to] = [request.target, before + await naming.inPlaceOf(site) + after];
    const isLoop = this.#last?.from === from && this.#last.isSentBack;
    this.#last = { from, to, isSentBack: false };
    if (!isLoop) return leadOn(to, "Opening the site");
    const content = html`
      <p>It sends you back to ${site.host}, which is a private name in your book, and so is never
        given to a site. To open it, move the name to the local book. That makes the name public.</p>
      <div class="actions">
        <a class="button primary" href="${linkToPage("/", { q: site.host })}">Open its entry</a>
      </div>
    `;
    return { status: 409, title: "This site works only under its own name", content };
  }

  /** Takes the head of each answer that a site gives. */
  note({ target }: RequestHead, { headers }: ResponseHead): void {
    const last = this.#last;
    if (last?.to !== target) return;
    last.isSentBack = valuesOf(headers, "location").some((url) =>
      URL.parse(url, target)?.href === last.from
    );
  }
}
