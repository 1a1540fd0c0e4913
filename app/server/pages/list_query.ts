/** What a list's URL says, and the links and the form that change it. */
import { html, raw } from "hono/html";
import type { NameFilter } from "../../../db/mod.ts";
import { BOOKS } from "../../../lib/books.ts";
import { counted, withCommas } from "../../../lib/encoding/text.ts";
import { LIST_ROWS, type NameList } from "../jobs/name_list.ts";
import { hidden, type Html, type PageVisit, select } from "./layout.ts";

export interface ListQuery extends Pick<NameFilter, "sort" | "state" | "from"> {
  readonly search: string;
  readonly book?: NameFilter["book"] | "nameless";
  readonly start?: number;
}

export function listPath(query: ListQuery): string {
  const given = Object.entries(query).filter(([, value]) => Boolean(value));
  return given.length > 0 ? `/?${new URLSearchParams(given)}` : "/";
}

export function bookTabs({ book: own }: PageVisit, query: ListQuery): Html {
  const tab = (book: ListQuery["book"], label: string): Html => {
    const current = book === query.book && raw('aria-current="true"');
    return html`<a href="${listPath({ ...query, book, start: 0 })}" ${current}>${label}</a>`;
  };
  const books = BOOKS.filter((book) => own || book !== "private");
  return html`<nav class="tabs" aria-label="Books">${[
    tab(undefined, "All"),
    books.map((book) => tab(book, book[0].toUpperCase() + book.slice(1))),
    own && !query.search && tab("nameless", "No name"),
  ]}</nav>`;
}

export function filterForm({ book: own }: PageVisit, query: ListQuery, list: NameList): Html {
  const { search, book, sort, state, from } = query;
  const sorts = { "": "name", ...own && { added: "newest" }, seen: "last seen" };
  const states = { "": "any", up: "up", down: "down", unknown: "unknown" };
  const sources = [...new Set([...list.sources, ...from ? [from] : []])];
  const sourceOptions = new Map([["", "any"], ...sources.map((one) => [one, one] as const)]);
  return html`
    <form class="inline filters" action="/">
      ${hidden({ search: search || null, book: book ?? null })}
      ${select("sort", "Sort by", sorts, sort)}
      ${select("state", "State", states, state)}
      ${own && select("from", "Source", sourceOptions, from)}
      <button>Show</button>
    </form>
  `;
}

export function letterLinks(query: ListQuery, { total, initials }: NameList): Html | false {
  const digit = [...initials.keys()].find((initial) => initial < "a");
  const letters = [["0–9", digit], ...[..."abcdefghijklmnopqrstuvwxyz"].map((one) => [one, one])];
  const links = letters.map(([label, initial = ""]) =>
    initials.has(initial)
      ? html`<a href="${listPath({ ...query, start: initials.get(initial) })}">${label}</a>`
      : html`<span>${label}</span>`
  );
  return total > LIST_ROWS && initials.size > 0 &&
    html`<nav class="letters" aria-label="Jump to a letter">${links}</nav>`;
}

/** Such as "51–100 of 5,200 names". */
export function position({ total, start, rows }: NameList): string {
  const all = counted(total, "name");
  const [first, last] = [start + 1, start + rows.length].map(withCommas);
  return rows.length === total ? all : `${first}–${last} of ${all}`;
}

export function paging(query: ListQuery, list: NameList): Html {
  const { total, start } = list;
  const link = (rel: string, to: number, label: string): Html =>
    html`<a class="button" rel="${rel}" href="${listPath({ ...query, start: to })}">${label}</a>`;
  return html`
    <nav class="pages" id="pages" tabindex="-1" aria-label="Pages">
      ${start > 0 && link("prev", Math.max(0, start - LIST_ROWS), "Previous page")}
      ${start + LIST_ROWS < total && link("next", start + LIST_ROWS, "Next page")}
    </nav>
  `;
}
