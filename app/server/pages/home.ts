/** The one box: an entry where something matches exactly, else a list. */
import { html, raw } from "hono/html";
import type { Entry } from "../../../db/read/listing.ts";
import { shortAddress } from "../../../db/read/lookup.ts";
import { BOOKS } from "../../../lib/books.ts";
import { attempt, I2pError } from "../../../lib/errors.ts";
import { waysToFill } from "../../places.ts";
import { entryPath } from "../operations.ts";
import { entryPage } from "./entry.ts";
import { badge, type Html, nameLink, page, type PageVisit, sentence } from "./layout.ts";
import { missAdvice } from "./misses.ts";
import { identicon } from "./pictures.ts";

function listPath(parameters: Record<string, string | null | undefined>): string {
  const given = Object.entries(parameters).filter((pair): pair is [string, string] =>
    Boolean(pair[1])
  );
  return given.length > 0 ? `/?${new URLSearchParams(given)}` : "/";
}

function row(entries: Entry[]): Html {
  const [{ name, book, b32, encrypted, note }] = entries;
  const address = shortAddress(entries[0]);
  const title = name ? nameLink(name) : html`<a href="${entryPath(address)}">No name</a>`;
  const more = entries.length > 1 && badge(`${entries.length} targets`, "");
  const lock = encrypted && badge("encrypted");
  return html`
    <li>
      ${identicon(b32 ?? address, 36)}
      <div>
        <div class="title">${title} ${badge(book)} ${lock} ${more}</div>
        <code class="cut">${address}</code>
        ${note && html`<p class="soft cut">${note}</p>`}
      </div>
    </li>
  `;
}

function rows(entries: readonly Entry[]): Html {
  const groups = Map.groupBy(
    entries,
    (entry) => entry.name ? `${entry.name} ${entry.book}` : entry,
  );
  return html`<ul class="rows card">${[...groups.values()].map(row)}</ul>`;
}

function tabs({ book: own }: PageVisit, text: string, chosen: string | undefined): Html {
  const books = BOOKS.filter((book) => own || book !== "private");
  const tab = (book: string | undefined, label: string): Html =>
    html`<a href="${listPath({ search: text, book })}" ${
      book === chosen && raw('aria-current="true"')
    }>${label}</a>`;
  const named = books.map((book) => tab(book, book[0].toUpperCase() + book.slice(1)));
  const nameless = own && !text && tab("nameless", "No name");
  return html`<nav class="tabs" aria-label="Books">${[
    tab(undefined, "All"),
    named,
    nameless,
  ]}</nav>`;
}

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
    This is a jump service. Open <code>/jump/NAME</code> to teach your router a name, or subscribe
    it to <a href="/hosts.txt">/hosts.txt</a>.
  </p>
`;

function listPage(
  visit: PageVisit,
  text: string,
  advice: (isEmpty: boolean) => Html | null,
): Response {
  const { view, query, service } = visit;
  const options = { title: text ? "Search" : "Names", section: "/", search: text };
  if (visit.book && query.optional("book") === "nameless") {
    const nameless = visit.book.nameless();
    const list = nameless.length > 0 ? rows(nameless) : html`<p>Every address has a name.</p>`;
    return page(
      visit,
      options,
      html`<h1>Addresses with no name</h1>${tabs(visit, "", "nameless")}${list}`,
    );
  }
  const [book, cursor] = [query.book(), query.optional("cursor")];
  const found = view.search(text, { book, cursor });
  const isEmpty = found.rows.length === 0;
  if (isEmpty && !text && !book && !cursor && !visit.book?.nameless().length) {
    return page(visit, options, emptyBook(visit));
  }
  const first = cursor && html`<a href="${listPath({ search: text, book })}">First page</a>`;
  const next = found.cursor &&
    html`<a rel="next" href="${
      listPath({ search: text, book, cursor: found.cursor })
    }">Next page</a>`;
  const heading = !text ? "Names" : isEmpty ? "Nothing found" : html`Names with “${text}”`;
  return page(
    visit,
    options,
    html`${[
      html`<h1>${heading}</h1>`,
      !service.access && !text && ABOUT_JUMPS,
      advice(isEmpty),
      (!isEmpty || book || !text) && tabs(visit, text, book),
      isEmpty ? !text && html`<p>There are no names here.</p>` : rows(found.rows),
      (first || next) && html`<nav class="pages" aria-label="Pages">${first}${next}</nav>`,
    ]}`,
  );
}

export function homePage(visit: PageVisit): Response {
  const { view, query } = visit;
  const text = query.optional("q")?.trim();
  if (!text) return listPage(visit, query.optional("search") ?? "", () => null);

  const answer = attempt(() => view.lookup(text));
  if (answer instanceof I2pError) {
    if (answer.kind === "environment") throw answer;
    // A part of a name is no query, but a mistyped address deserves its reason.
    const isWord = ["bad_query", "bad_name"].includes(answer.code);
    const cause = html`<p class="notice failed" role="alert">${sentence(answer.message)}</p>`;
    return listPage(
      visit,
      text.slice(0, 100),
      (isEmpty) => !isEmpty ? null : isWord ? missAdvice(visit, text, null) : cause,
    );
  }
  if (answer.found) return entryPage(visit, answer);
  return listPage(visit, answer.query, () => missAdvice(visit, answer.query, answer));
}
