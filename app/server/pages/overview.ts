/**
 * The owner's front page: their own names, problems to attend to, sites that are up, and new names.
 */
import { html } from "hono/html";
import type { AddressBook } from "../../../db/mod.ts";
import { counted, withCommas } from "../../../lib/encoding/text.ts";
import { listens } from "../../router/find_router.ts";
import { within } from "../../waiting.ts";
import type { Overview, Selection } from "../jobs/overview.ts";
import { type Html, page, type PageVisit } from "./layout.ts";
import { listPath } from "./list_query.ts";
import { probeAllButton, probeNamesButton } from "./progress.ts";
import { rowsOf } from "./rows.ts";
import { browserSetup } from "./status.ts";

/** How long to wait for the router's port, in ms. A slower router is not reported as down. */
const ROUTER_TIME = 500;

function section(title: string, beside: Html | false | null, content: Html | false): Html {
  return html`
    <section>
      <div class="headline spread"><h2>${title}</h2>${beside}</div>
      ${content}
    </section>
  `;
}

function ownNames(visit: PageVisit, { rows, total }: Selection): Html {
  const tab = (book: "private" | "local"): Html =>
    html`<a href="${listPath({ search: "", book })}">${book}</a>`;
  const content = rows.length > 0 ? rowsOf(visit, rows) : html`
    <p class="card">You have none yet. Find a site above, and press “Give it my own name”. Or <a
      href="/add">add an address</a>.</p>
  `;
  const more = total > rows.length && html`
    <p class="soft">These are ${rows.length} of ${withCommas(total)}. See all ${tab("private")} or
      ${tab("local")} names.</p>
  `;
  const check = rows.length > 0 && probeNamesButton(rows, { back: "/" }, "Check if up");
  return section("Your names", check, html`${content}${more}`);
}

async function needs({ service }: PageVisit, book: AddressBook): Promise<Html | false> {
  const [conflicts, feeds] = [book.conflictCount(), book.feeds()];
  const failing = feeds.filter(({ result }) => result?.error).length;
  const isRouterDown = service.browser &&
    await within(ROUTER_TIME, listens(service.router.httpProxy.text)) === false;
  const need = (text: string, path: string, action: string): Html =>
    html`<li><div>${text}</div><a class="button" href="${path}">${action}</a></li>`;
  const rows = [
    !service.browser && need("No proxy runs, so your names do not open.", "/status", "See why"),
    isRouterDown && need("Your router does not answer, so no site opens.", "/status", "See why"),
    conflicts > 0 &&
    need(`Lists have made ${counted(conflicts, "claim")} on your names.`, "/conflicts", "Decide"),
    failing > 0 && need(`${counted(failing, "feed")} could not be fetched.`, "/feeds", "See why"),
    feeds.length === 0 && need("You follow no feed, and get no new names.", "/feeds", "Choose one"),
  ].filter(Boolean);
  return rows.length > 0 &&
    section("Needs you", null, html`<ul class="rows card needs">${rows}</ul>`);
}

function sitesUp(visit: PageVisit, { rows, total }: Selection): Html {
  const all = total > 0 &&
    html`<a href="${listPath({ search: "", state: "up" })}">All ${withCommas(total)}</a>`;
  const none = rows.length === 0 &&
    html`<p>None ${total > 0 && "but your own "}has been found up yet.</p>`;
  const check = !visit.service.fullProbe.underway && probeAllButton();
  return section(
    "Sites that are up",
    all,
    html`${rows.length > 0 && rowsOf(visit, rows)}${none}${check}`,
  );
}

function newNames(visit: PageVisit, rows: Overview["fresh"]): Html {
  return section(
    "New names",
    html`<a href="${listPath({ search: "", sort: "added" })}">Newest first</a>`,
    rows.length > 0 ? rowsOf(visit, rows) : html`<p>No feed has brought a new name lately.</p>`,
  );
}

export async function overviewPage(
  visit: PageVisit,
  book: AddressBook,
  { total, own, up, fresh }: Overview,
): Promise<Response> {
  return page(
    visit,
    { title: "Your book" },
    html`
      ${browserSetup(visit)}
      <div class="headline spread">
        <h1>Your book</h1>
        <a href="/names">All ${counted(total, "name")}</a>
      </div>
      ${ownNames(visit, own)} ${await needs(visit, book)}
      <div class="columns brief">${sitesUp(visit, up)}${newNames(visit, fresh)}</div>
    `,
  );
}
