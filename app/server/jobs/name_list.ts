/**
 * Builds a page of the list of names, on the reader thread: sorting and counting a large book is
 * slow. Also finds the sites that such a list shows for a name.
 */
import {
  type AddressBook,
  type BookView,
  type Entry,
  type NameFilter,
  shortAddress,
} from "../../../db/mod.ts";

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
  /** Each name's entries. The first is the entry that a lookup of the name gives. */
  readonly rows: readonly (readonly Entry[])[];
  /** The index at which each first character starts. Empty unless the list is sorted by name. */
  readonly initials: ReadonlyMap<string, number>;
  readonly sources: readonly string[];
}

export function viewOf(book: AddressBook, isOwner: boolean): BookView {
  return isOwner ? book : book.publicView;
}

function initialsOf(names: readonly string[]): Map<string, number> {
  const initials = new Map<string, number>();
  for (const [at, [initial]] of names.entries()) {
    if (!initials.has(initial)) initials.set(initial, at);
  }
  return initials;
}

/**
 * Ranks a search's names. For "forum": forum.i2p, forums.i2p, my-forum.i2p, myforum.i2p, and last
 * the names that do not hold the text, such as those found by a note.
 */
function closestFirst(names: readonly string[], text: string): string[] {
  const wanted = text.trim().toLowerCase();
  const rank = (name: string): number => {
    const at = name.indexOf(wanted);
    if (name === `${wanted}.i2p`) return 0;
    if (at < 0) return 4;
    return at === 0 ? 1 : ".-".includes(name[at - 1]) ? 2 : 3;
  };
  return names.toSorted((a, b) => rank(a) - rank(b) || a.length - b.length);
}

export function listOf(book: AddressBook, request: ListRequest): NameList {
  const { isOwner, text, filter, start: wanted } = request;
  const view = viewOf(book, isOwner);
  const isRanked = text !== "" && !filter.sort && typeof wanted === "number";
  const names = isRanked ? closestFirst(view.names(text, filter), text) : view.names(text, filter);
  const found = typeof wanted === "number" ? wanted : names.findIndex((name) => name > wanted);
  // Past the end, as after the last page's names are removed, the last page is shown.
  const start = found >= 0 && found < names.length ? found : Math.max(0, names.length - LIST_ROWS);
  const shown = names.slice(start, start + LIST_ROWS);
  const entries = Map.groupBy(view.entries(shown, filter), (entry) => entry.name);
  return {
    total: names.length,
    start,
    rows: shown.filter((name) => entries.has(name)).map((name) => entries.get(name)!),
    initials: initialsOf(!isRanked && (filter.sort ?? "name") === "name" ? names : []),
    sources: isOwner ? book.sources() : [],
  };
}

/**
 * What to probe for a name in a list with that filter. If an earlier book hides the listed entry,
 * the name would lead to another site, perhaps a private one. So that entry goes by its addresses.
 */
export function listedAs(book: AddressBook, name: string, filter: NameFilter): string[] {
  const [listed, [answering]] = [book.entries([name], filter), book.entries([name])];
  const isHidden = listed.length > 0 && listed[0].book !== answering.book;
  return isHidden ? listed.map(shortAddress) : [name];
}
