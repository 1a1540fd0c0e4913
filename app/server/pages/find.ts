/**
 * The page for a name that no book has. Similar names and feeds come first, as they tell nobody the
 * name. The jump services, which learn it, come after.
 */
import { html } from "hono/html";
import { type AddressBook, editsBetween } from "../../../db/mod.ts";
import { readPastedName } from "../../../lib/address/pasted.ts";
import { serviceName } from "../../../lib/address/registries.ts";
import { privateNamesNear } from "../../router/ask_services.ts";
import { lookUpHost } from "../../router/known_host.ts";
import { redirect } from "../http.ts";
import { entryPath, findPath } from "../paths.ts";
import { suggestedFeedRows } from "./feeds_and_history.ts";
import { inquirySection, type Wanted } from "./inquiry.ts";
import { badge, button, type Html, nameLink, nameText, page, type PageVisit } from "./layout.ts";
import { isPathOfSite, siteUrl } from "./open.ts";

/** While services are being asked, the page reloads itself after so many seconds. */
const RELOAD_SECONDS = 3;

function siteRow(visit: PageVisit, book: AddressBook, name: string, path: string | null): Html {
  const [[match], [entry]] = [book.lookup(name).matches, book.entries([name])];
  const url = siteUrl(visit, match, name, path ?? "/");
  return html`
    <li>
      <div class="title">${nameLink(name)} ${entry && badge(entry.book)}</div>
      <a class="button primary" href="${url}" aria-label="Open ${name}">Open</a>
    </li>
  `;
}

function feedsSection(book: AddressBook, back: string): Html {
  const update = book.feeds().length > 0 && html`
    <li>
      <div class="title">Your feeds</div>
      ${button("update", { back }, "Update now")}
    </li>
  `;
  return html`
    <h2>Fetch new names</h2>
    <p>A feed is a whole list of names, so no one learns which you are looking for.</p>
    <ul class="rows card">${update}${suggestedFeedRows(book, back)}</ul>
  `;
}

function plainLinks({ service }: PageVisit, book: AddressBook, name: string): Html {
  const links = service.inquiries.services.map((prefix, at) => {
    const url = new URL(prefix + name);
    const known = lookUpHost(book, url.hostname);
    if (known?.isPrivate) url.hostname = known.sentAs;
    return html`${at > 0 && ", "}<a href="${url.href}">${serviceName(prefix)}</a>`;
  });
  return html`<p class="soft">As a last resort, open a service's own page for the name: ${links}.</p>`;
}

function waysToFind(visit: PageVisit, book: AddressBook, wanted: Wanted): Html {
  const { name, path } = wanted;
  const near = book.suggest(name).filter((other) => editsBetween(name, other) <= 1);
  const mayAsk = privateNamesNear(book, name, 0).length === 0;
  const form = new URLSearchParams({ name, ...path && { path } });
  const suggestions = near.length > 0 && html`
    <h2>Did you mean</h2>
    <ul class="rows card">${near.map((other) => siteRow(visit, book, other, path))}</ul>
  `;
  const asking = mayAsk
    ? inquirySection(visit, book, wanted, privateNamesNear(book, name, 1)[0])
    : html`<p>No jump service can be asked, as it would learn a name that is or was private.</p>`;
  const feeds = feedsSection(book, findPath(wanted));
  // Once the services have been asked, their answers come before the feeds, where they are seen.
  const wasAsked = visit.service.inquiries.of(name) !== undefined;
  return html`
    <h1>${nameText(name)} is not in your book</h1>
    ${suggestions} ${wasAsked ? [asking, feeds] : [feeds, asking]}
    <h2>Add it by hand</h2>
    <p>If you have the site's address, <a href="/add?${String(form)}">add the name</a>.</p>
    ${mayAsk && visit.service.naming && html`
      <div class="actions">
        ${button("try-router", wanted, "Try the router anyway")}
        <span class="soft">It may have the name for a site that it cannot find just now.</span>
      </div>
    `}
    ${mayAsk && plainLinks(visit, book, name)}
  `;
}

/** The query has the `name`, and from the proxy also the `path` that the browser has asked for. */
export function findPage(visit: PageVisit, book: AddressBook): Response {
  const name = readPastedName(visit.query.get("name") ?? "");
  const given = visit.query.get("path");
  const path = isPathOfSite(given) ? given : null;
  const options = { title: name, search: name };
  if (book.lookup(name).found) {
    if (!path && !visit.notice) return redirect(303, entryPath(name));
    const content = html`
      <h1>${nameText(name)} is in your book</h1>
      <ul class="rows card">${siteRow(visit, book, name, path)}</ul>
    `;
    return page(visit, options, content);
  }
  const response = page(visit, options, waysToFind(visit, book, { name, path }));
  const { inquiries } = visit.service;
  const inquiry = inquiries.of(name);
  if (inquiry && inquiries.isUnderway(inquiry)) {
    response.headers.set("Refresh", String(RELOAD_SECONDS));
  }
  return response;
}
