/** The thread that searches, sorts and counts names, which in a large book takes its time. */
import type { AddressBook, Entry, NameFilter, Page, PageOptions } from "../../../db/mod.ts";
import { answerCalls } from "./calls.ts";
import { bookAt, type BookSetup, viewOf, type WithBook } from "./book.ts";

export const LIST_ROWS = 50;

export interface ListRequest {
  readonly isOwner: boolean;
  readonly text: string;
  readonly filter: NameFilter;
  /** How many names to pass over, or the name after which to start. */
  readonly start: number | string;
}

/** One page of the list, and where it stands in the whole. */
export interface NameList {
  readonly total: number;
  readonly start: number;
  /** The entries of each name, the one that answers first. */
  readonly rows: readonly (readonly Entry[])[];
  /** Where each first character starts, if the names are in their own order. */
  readonly initials: ReadonlyMap<string, number>;
  readonly sources: readonly string[];
}

export type FinderJobs = {
  list(request: ListRequest): Promise<NameList>;
  search(request: { isOwner: boolean; text: string; options: PageOptions }): Promise<Page>;
};

function initialsOf(names: readonly string[]): Map<string, number> {
  const initials = new Map<string, number>();
  for (const [at, [initial]] of names.entries()) {
    if (!initials.has(initial)) initials.set(initial, at);
  }
  return initials;
}

function listOf(book: AddressBook, request: ListRequest): NameList {
  const { isOwner, text, filter, start: wanted } = request;
  const view = viewOf(book, isOwner);
  const names = view.names(text, filter);
  const found = typeof wanted === "number" ? wanted : names.findIndex((name) => name > wanted);
  // Past the end, as after the last page's names are removed, the last page is shown.
  const start = found >= 0 && found < names.length ? found : Math.max(0, names.length - LIST_ROWS);
  const shown = names.slice(start, start + LIST_ROWS);
  const entries = Map.groupBy(view.entries(shown, filter), (entry) => entry.name);
  return {
    total: names.length,
    start,
    rows: shown.filter((name) => entries.has(name)).map((name) => entries.get(name)!),
    initials: initialsOf((filter.sort ?? "name") === "name" ? names : []),
    sources: isOwner ? book.sources() : [],
  };
}

export function finderJobs(withBook: WithBook): FinderJobs {
  return {
    list: (request) => withBook((book) => listOf(book, request)),
    search: ({ isOwner, text, options }) =>
      withBook((book) => viewOf(book, isOwner).search(text, options)),
  };
}

export function run(port: MessagePort, { path }: BookSetup): void {
  answerCalls(port, finderJobs(bookAt(path)));
}
