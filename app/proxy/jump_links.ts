/**
 * The proxy answers jump links by itself. A router would keep the link's name for good, whoever
 * made the link.
 */
import { html } from "hono/html";
import { B32_SUFFIX } from "../../lib/address/b32.ts";
import { normalizeHost } from "../../lib/address/host_name.ts";
import { labelOf } from "../../lib/address/site.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import type { Naming } from "../router/naming.ts";
import { type Answer, linkToPage, redirect } from "./answers.ts";
import type { RequestHead } from "./head.ts";
import { urlOf } from "./request_names.ts";

/**
 * Redirects if the link agrees with the book or the router, and else lets the user choose. Stores
 * nothing.
 */
export async function answerJump(naming: Naming, request: RequestHead): Promise<Answer> {
  const { site, url: target } = naming.readJump(request.target);
  const { before, host: given, after } = urlOf({ ...request, target });
  const host = normalizeHost(given);
  const verdict = await naming.judgeJump(host, site);
  if (verdict.kind === "same") return redirect(before + given + after);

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
  const form = linkToPage("/add", { name: host, address, path: after || "/" });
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
    <p>Your ${verdict.holder} has: ${linkTo(verdict.address)}</p>
    <p>The link has: ${linkTo(labelOf(site))}</p>
    <div class="actions"><a class="button" href="${form}">Add the link's site</a></div>
  `;
  return { status: 409, title: `This link gives ${host} to another site`, content };
}
