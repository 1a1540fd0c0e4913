/** A jump link ends here. A router would keep its name for good, whoever made the link. */
import { html } from "hono/html";
import { B32_SUFFIX } from "../../lib/address/b32.ts";
import { takeHelper } from "../../lib/address/helper_parameter.ts";
import { normalizeHost } from "../../lib/address/host_name.ts";
import { labelOf } from "../../lib/address/site.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import type { Naming } from "../router/naming.ts";
import { type Answer, redirect } from "./answers.ts";
import type { RequestHead } from "./head.ts";
import { urlOf } from "./request_names.ts";

/**
 * A site's script can read a page that we show under the site's name. So those pages lead to the
 * book's own by way of this host, whose answer no site can read. Routers reserve the name.
 */
export const OWN_HOST = "i2pbook.proxy.i2p";

/** Leads from {@link OWN_HOST} to the Add form. `pageUrl` is where the book's page is served. */
export function answerOwnHost(request: RequestHead, pageUrl: string): Answer {
  const query = /\?.*/.exec(request.target)?.[0];
  const next = `${pageUrl}/add?${new URLSearchParams(query)}`;
  // Not a redirect, whose target a site could guess at with a Content-Security-Policy.
  const content = html`<p><a href="${next}">Go on to the form</a></p>`;
  return { status: 200, title: "Add to your book", content, leadsTo: next };
}

/** Nothing is stored. */
export function answerJump(naming: Naming, request: RequestHead): Answer {
  const { site, url: target } = takeHelper(request.target);
  const { before, host: given, after } = urlOf({ ...request, target });
  const host = normalizeHost(given);
  const verdict = naming.judgeJump(host, site);
  if (verdict.kind === "same") return redirect(302, before + given + after);

  const linkTo = (address: string) => html`<a href="http://${address}${after}">${address}</a>`;
  if (host.endsWith(B32_SUFFIX)) {
    const content = html`
      <p>Nothing shows that they are one site, so neither has been opened.</p>
      <p>The link goes to: ${linkTo(host)}</p>
      <p>Its helper has: ${linkTo(labelOf(site))}</p>
    `;
    return { status: 409, title: "This link has two different addresses", content };
  }
  const address = site.destination ? encodeBase64(site.destination.bytes) : labelOf(site);
  const form = `http://${OWN_HOST}/add?${new URLSearchParams({
    name: host,
    address,
    path: after || "/",
  })}`;
  if (verdict.kind === "new") {
    const content = html`
      <p>This link says that ${host} is the site below. Anyone can make such a link, so nothing has been stored.</p>
      <p><code>${labelOf(site)}</code></p>
      <div class="actions">
        <a class="button primary" href="${form}">Add it to your book</a>
        <a class="button" href="http://${labelOf(site)}${after}">Open it this once</a>
      </div>
    `;
    return { status: 200, title: `${host} is not in your book`, content };
  }
  const content = html`
    <p
      class="notice failed">The link may be an attempt to take the name over. Nothing has been changed.</p>
    <p>Your book has: ${linkTo(verdict.address)}</p>
    <p>The link has: ${linkTo(labelOf(site))}</p>
    <div class="actions"><a class="button" href="${form}">Add the link's site</a></div>
  `;
  return { status: 409, title: `This link gives ${host} to another site`, content };
}
