/** A jump link ends here. A router would keep its name for good, whoever made the link. */
import { html } from "hono/html";
import type { AddressBook } from "../../db/address_book.ts";
import { agreesWith, shortAddress } from "../../db/read/lookup.ts";
import { parseAddress } from "../../lib/address/address.ts";
import { B32_SUFFIX } from "../../lib/address/b32.ts";
import { checkHostName, normalizeHost } from "../../lib/address/host_name.ts";
import { labelOf, siteOf } from "../../lib/address/site.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { badInput } from "../../lib/errors.ts";
import type { Answer } from "./answers.ts";
import type { RequestHead } from "./head.ts";
import { hostOfRequest } from "./request_names.ts";

const HELPER = /^i2paddresshelper=/i;

/** A router may decode a parameter's name before it looks at it. */
function decoded(parameter: string): string {
  return parameter.replace(
    /^[^=]+/,
    (name) => name.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16))),
  );
}

function splitQuery(target: string): { start: string; parameters: string[] } {
  const mark = target.indexOf("?");
  if (mark < 0) return { start: target, parameters: [] };
  return { start: target.slice(0, mark), parameters: target.slice(mark + 1).split("&") };
}

export function isJump({ target }: RequestHead): boolean {
  return splitQuery(target).parameters.some((one) => /i2paddresshelper=/i.test(decoded(one)));
}

/** `pageUrl` is where the book's own page is served. Nothing is stored. */
export function answerJump(book: AddressBook, request: RequestHead, pageUrl: string): Answer {
  const { start, parameters } = splitQuery(request.target);
  const { helpers = [], others = [] } = Object.groupBy(
    parameters,
    (one) => HELPER.test(decoded(one)) ? "helpers" : "others",
  );
  if (helpers.length !== 1 || others.some((one) => /i2paddresshelper=/i.test(one))) {
    throw badInput(
      "bad_url",
      "a jump link must have exactly one i2paddresshelper, as a parameter of its own",
    );
  }
  const given = hostOfRequest(request);
  const host = normalizeHost(given);
  const isName = !host.endsWith(B32_SUFFIX);
  if (isName) checkHostName(host);
  const site = siteOf(parseAddress(decoded(helpers[0]).replace(HELPER, "")));
  const query = others.length > 0 ? `?${others.join("&")}` : "";
  // From the port on, if there is one.
  const rest = start.replace(/^[a-z][a-z0-9+.-]*:\/\/(?:[^/]*@)?[^/:]*/i, "") + query;

  const { matches } = book.lookup(host);
  const location = start.startsWith("/") ? `http://${given}${rest}` : start + query;
  if (agreesWith(matches, site)) {
    return {
      status: 302,
      title: "Found",
      location,
      content: html`<p><a href="${location}">Go on</a></p>`,
    };
  }
  const linkTo = (address: string) => html`<a href="http://${address}${rest}">${address}</a>`;
  const address = site.destination ? encodeBase64(site.destination.bytes) : labelOf(site);
  const form = `${pageUrl}/add?${new URLSearchParams({ ...isName && { name: host }, address })}`;
  if (matches.length === 0) {
    const content = html`
      <p>This link says that ${host} is the site below. Anyone can make such a link, so nothing has been stored.</p>
      <p>Open it this once: ${linkTo(labelOf(site))}</p>
      <p><a href="${form}">Add it to your book</a></p>
    `;
    return { status: 200, title: `${host} is not in your book`, content };
  }
  const content = html`
    <p>The link may be an attempt to take the name over. Nothing has been changed.</p>
    <p>Your book has: ${linkTo(shortAddress(matches[0]))}</p>
    <p>The link has: ${linkTo(labelOf(site))}</p>
    <p><a href="${form}">Add the link's site to your book</a></p>
  `;
  return { status: 409, title: `This link gives ${host} to another site`, content };
}
