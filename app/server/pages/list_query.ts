/** What a list's URL says, and the links and the form that change it. */
import { html, raw } from "hono/html";
import type { NameFilter } from "../../../db/mod.ts";
import { BOOKS } from "../../../lib/books.ts";
import { counted, withCommas } from "../../../lib/encoding/text.ts";
import { ABOUT_BOOKS } from "../../advice.ts";
import { LIST_ROWS, type NameList } from "../jobs/name_list.ts";
import { bookTitle } from "./books.ts";
import { hidden, type Html, type PageVisit, select } from "./layout.ts";

export interface ListQuery extends Pick<NameFilter, "sort" | "state" | "from"> {
  readonly search: string;
  readonly book?: NameFilter["book"] | "nameless";
  readonly start?: number;
}

export function listPath(query: ListQuery): string {
  const given = Object.entries(query).filter(([, value]) => Boolean(value));
  return given.length > 0 ? `/?${new URLSearchParams(given)}` : "/names";
}

/** The list's filter, as the hidden fields of a form that acts on what the list shows. */
export function filterFields({ book, state, from }: ListQuery): Record<string, string | null> {
  return { book: book ?? null, state: state ?? null, from: from ?? null };
}

/** A tab for each book. Only the owner gets them: a visitor sees the two public books as one. */
export function bookTabs({ book: own }: PageVisit, query: ListQuery): Html | null {
  const tab = (book: ListQuery["book"], label: string): Html => {
    const current = book === query.book && raw('aria-current="true"');
    return html`<a href="${listPath({ ...query, book, start: 0 })}" ${current}>${label}</a>`;
  };
  const about = query.book && query.book !== "nameless" && ABOUT_BOOKS[query.book];
  return own && html`<nav class="tabs" aria-label="Books">${[
    tab(undefined, "All"),
    BOOKS.map((book) => tab(book, bookTitle(book))),
    !query.search && tab("nameless", "No name"),
  ]}</nav>${about && html`<p class="soft">${about}</p>`}`;
}

function filterForm({ book: own }: PageVisit, query: ListQuery, list: NameList): Html {
  const { search, book, sort, state, from } = query;
  const first = search ? { "": "closest match", name: "name" } : { "": "name" };
  const sorts = { ...first, ...own && { added: "newest" }, seen: "last seen" };
  const states = { "": "any", up: "up", down: "down", unknown: "not checked" };
  const sources = [...new Set([...list.sources, ...from ? [from] : []])];
  const sourceOptions = new Map([["", "any"], ...sources.map((one) => [one, one] as const)]);
  return html`
    <form class="inline filters" action="/">
      ${hidden({ search: search || null, book: book ?? null })}
      ${select("sort", "Sort by", sorts as Record<string, string>, sort)}
      ${select("state", "State", states, state)}
      ${own && select("from", "Source", sourceOptions, from)}
      <button>Show</button>
    </form>
  `;
}

function letterLinks(query: ListQuery, { total, initials }: NameList): Html | false {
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

/**
 * The controls that sort and filter. They are folded, so that a phone shows names at once, unless
 * one is in use.
 */
export function narrowing(visit: PageVisit, query: ListQuery, list: NameList): Html {
  const letters = letterLinks(query, list);
  const isInUse = (query.sort ?? query.state ?? query.from) !== undefined;
  return html`
    <details class="narrow" ${isInUse && raw("open")}>
      <summary>${letters ? "Sort, filter, or go to a letter" : "Sort and filter"}</summary>
      ${filterForm(visit, query, list)} ${letters}
    </details>
  `;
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
