/** The front page, and what the search box leads to: an entry if one matches exactly, else a list. */
import { html } from "hono/html";
import type { AddressBook } from "../../../db/mod.ts";
import { counted } from "../../../lib/encoding/text.ts";
import { attempt, I2pError } from "../../../lib/errors.ts";
import { forPage } from "../../advice.ts";
import { waysToFill } from "../../system/places.ts";
import { FILTER, readQuery, TEXT, WHOLE_NUMBER } from "../fields.ts";
import type { NameList } from "../jobs/name_list.ts";
import { entryPage } from "./entry.ts";
import { missAdvice } from "./error_pages.ts";
import {
  button,
  checkbox,
  hidden,
  type Html,
  page,
  type PageVisit,
  select,
  sentence,
} from "./layout.ts";
import {
  bookTabs,
  filterFields,
  listPath,
  type ListQuery,
  narrowing,
  paging,
  position,
} from "./list_query.ts";
import { overviewPage } from "./overview.ts";
import { probeNamesButton } from "./progress.ts";
import { rowsOf, tickableRows } from "./rows.ts";
import { browserSetup } from "./status.ts";

function emptyBook({ book, service }: PageVisit): Html {
  if (!book) {
    const advice = service.access &&
      html`<p><a href="/sign-in">Sign in</a> to fill it, or run <code>i2pbook import hosts.txt</code>.</p>`;
    return html`<h1>This book has no public names yet</h1>${advice}`;
  }
  return html`
    <h1>Your book is empty</h1>
    <p>There are three ways to fill it.</p>
    <div class="columns">
      <section class="card">
        <h2><a href="/transfer">Import</a></h2>
        <p>Bring in your router's book, or any hosts.txt.</p>
      </section>
      <section class="card">
        <h2><a href="/feeds">Subscribe</a></h2>
        <p>Follow a registry's feed through your router.</p>
      </section>
      <section class="card">
        <h2><a href="/add">Add</a></h2>
        <p>Paste a destination, a b32, a b33 or a jump link.</p>
      </section>
    </div>
    <h2>Or from a terminal</h2>
    <pre>${waysToFill().join("\n")}</pre>
  `;
}

const ABOUT_JUMPS = html`
  <p class="soft">
    This is a jump service. A name's jump link opens the site, and teaches your router the name. To
    learn them all, subscribe your router to <a href="/hosts.txt">/hosts.txt</a>.
  </p>
`;

function namelessPage(visit: PageVisit, book: AddressBook): Response {
  const groups = book.nameless().map((entry) => [entry]);
  return page(
    visit,
    { title: "Names", section: "/names" },
    html`${[
      html`<h1>Addresses with no name</h1>`,
      bookTabs(visit, { search: "", book: "nameless" }),
      groups.length > 0 ? rowsOf(visit, groups) : html`<p>Every address has a name.</p>`,
    ]}`,
  );
}

/**
 * The list's button for probes. On the whole list it checks all public names, and on a search or a
 * filtered list only the names shown.
 */
function probeForm({ service }: PageVisit, query: ListQuery, { rows }: NameList): Html | false {
  const { search, book, state, from } = query;
  if (search || (book ?? state ?? from) !== undefined) {
    const text = `Check if ${rows.length === 1 ? "this site is" : `these ${rows.length} are`} up`;
    return probeNamesButton(rows, { ...filterFields(query), back: listPath(query) }, text);
  }
  return !service.fullProbe.underway &&
    button("probe", { all: "true" }, "Check all public names (slow)");
}

function exportForm(query: ListQuery, list: NameList): Html {
  const found = { q: query.search || null, ...filterFields(query) };
  return html`
    <details class="card">
      <summary>Export ${list.total === 1
        ? "this name"
        : `these ${counted(list.total, "name")}`}</summary>
      <form class="inline" action="/api/export">
        ${hidden(found)} ${select("format", "Format", { hosts: "hosts.txt", csv: "CSV" })}
        ${!query.book && checkbox("all", "Private names too")}
        <button>Download</button>
      </form>
    </details>
  `;
}

const LIST_FIELDS = { ...FILTER, cursor: TEXT, start: WHOLE_NUMBER };

async function listPage(
  visit: PageVisit,
  text: string,
  advice: (isEmpty: boolean) => Html | null,
): Promise<Response> {
  const { query: sent, service, book: own, signal } = visit;
  if (own && sent.get("book") === "nameless") return namelessPage(visit, own);
  const { book, sort, state, from, cursor, start = 0 } = readQuery(LIST_FIELDS, sent);
  const filter = { book, sort, state, from };
  const request = { isOwner: own !== null, text, filter, start: cursor ?? start };
  const list = await service.reader.call("list", request, { signal });
  const query: ListQuery = { search: text, ...filter, start: list.start };
  const [isEmpty, isFiltered] = [list.total === 0, (book ?? state ?? from) !== undefined];
  const hasPages = list.rows.length < list.total;
  const options = { title: text ? "Search" : "Names", section: "/names", search: text, hasPages };
  if (isEmpty && !text && !isFiltered && !own?.nameless().length) {
    return page(visit, options, html`${browserSetup(visit)}${emptyBook(visit)}`);
  }
  const heading = !text ? "Names" : isEmpty ? "Nothing found" : html`Names with “${text}”`;
  const names = isEmpty ? [(isFiltered || !text) && html`<p>There are no such names.</p>`] : [
    own
      ? tickableRows(visit, list.rows, { book, back: listPath(query) })
      : rowsOf(visit, list.rows),
    hasPages && paging(query, list),
    own && exportForm(query, list),
    own && service.fullProbe.last && html`<p><a href="/probe">How the last check ended</a></p>`,
  ];
  return page(
    visit,
    options,
    html`${[
      html`
        <div class="headline">
          <h1>${heading}</h1>
          ${!isEmpty && html`<p class="soft">${position(list)}</p>`}
          ${own && !isEmpty && probeForm(visit, query, list)}
        </div>
      `,
      !service.access && !text && ABOUT_JUMPS,
      advice(isEmpty && !isFiltered),
      (!isEmpty || isFiltered || !text) && [bookTabs(visit, query), narrowing(visit, query, list)],
      names,
    ]}`,
  );
}

export function namesPage(visit: PageVisit): Promise<Response> {
  return listPage(visit, visit.query.get("search") ?? "", () => null);
}

/** The owner's front page, unless the query asks for a list. Visitors always get the list. */
async function frontPage(visit: PageVisit): Promise<Response> {
  const { book, query, service, signal } = visit;
  const isList = ["search", ...Object.keys(LIST_FIELDS)].some((field) => query.has(field));
  const overview = book && !isList && await service.reader.call("overview", null, { signal });
  return await (overview && overview.total > 0
    ? overviewPage(visit, book, overview)
    : namesPage(visit));
}

export function homePage(visit: PageVisit): Response | Promise<Response> {
  const { view, query } = visit;
  const text = query.get("q")?.trim();
  if (!text) return frontPage(visit);

  const answer = attempt(() => view.lookup(text));
  if (answer instanceof I2pError) {
    if (answer.kind === "environment") throw answer;
    // Text that cannot be looked up is searched for. If nothing is found, a plain word gets
    // suggestions, and a mistyped address gets its error.
    const isWord = ["bad_query", "bad_name"].includes(answer.code);
    const cause = html`<p class="notice failed" role="alert">${sentence(forPage(answer))}</p>`;
    return listPage(
      visit,
      text.slice(0, 100),
      (isEmpty) => !isEmpty ? null : isWord ? missAdvice(visit, text, null) : cause,
    );
  }
  if (answer.found) return entryPage(visit, answer);
  return listPage(visit, answer.query, () => missAdvice(visit, answer.query, answer));
}
