/** Finds names by a part of them or the start of their b32, and for the owner by a part of their note. */
import { normalizeHost, unicodeName } from "../../lib/address/host_name.ts";
import { editDistance } from "../../lib/edit_distance.ts";
import { badInput, quote } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import type { Connection } from "../store/connection.ts";
import {
  MOST_CANDIDATES,
  type NameRange,
  namesAtB32,
  namesContaining,
  notesAfter,
} from "../store/name_search.ts";
import {
  hasInSource,
  type NameFilter,
  orderedNames,
  SITE_STATES,
  SORTS,
} from "../store/ordered_names.ts";
import type { View } from "../store/tables.ts";
import type { FullEntry } from "./listing.ts";

/**
 * The names whose note contains the text. The comparison is not in SQL, as SQLite folds the case of
 * ASCII letters only.
 */
function namesNoted(db: Connection, text: string, range: NameRange): string[] {
  const names = new Set<string>();
  for (const { name, note } of notesAfter(db, range)) {
    if (note.toLowerCase().normalize().includes(text)) names.add(name);
    if (names.size >= range.limit) break;
  }
  return [...names];
}

/** With fewer characters, ordinary words would often be the start of some b32. */
const B32_START = /^[a-z2-7]{5,56}(\.[.b32ip]*)?$/;

/** A range that has every name. */
export const ALL_NAMES: NameRange = { after: "", limit: 2 ** 31 - 1 };

function namesWithWord(db: Connection, view: View, word: string, range: NameRange): Set<string> {
  const named = /^[a-z0-9.-]*$/.test(word)
    ? namesContaining(db, view, word, range)
    : namesContaining(db, view, "xn--", { ...range, limit: MOST_CANDIDATES })
      .filter((name) => unicodeName(name)?.includes(word));
  const addressed = B32_START.test(word) ? namesAtB32(db, view, word, range) : [];
  const noted = view === "owner" ? namesNoted(db, word, range) : [];
  return new Set([...named, ...addressed, ...noted]);
}

/** The names of that range that match every word of the text. */
export function searchNames(db: Connection, view: View, text: string, range: NameRange): string[] {
  const words = [...new Set(text.trim().toLowerCase().normalize().split(/\s+/))];
  if (words.length > LIMITS.searchWords) {
    throw badInput("too_large", `a search has at most ${LIMITS.searchWords} words`);
  }
  // With several words, read all the matches of each: a limit on one word could drop a name that
  // matches every word.
  const each = words.length > 1 ? { ...range, limit: ALL_NAMES.limit } : range;
  let found = namesWithWord(db, view, words[0], each);
  for (const word of words.slice(1)) {
    if (found.size > 0) found = found.intersection(namesWithWord(db, view, word, each));
  }
  return [...found].sort().slice(0, range.limit);
}

function checkFilter(view: View, { sort, state, source, from }: NameFilter): void {
  const checkChoice = (given: string | undefined, choices: readonly string[]): void => {
    if (given === undefined || choices.includes(given)) return;
    throw badInput("bad_usage", `${quote(given)} is not one of ${choices.join(", ")}`);
  };
  checkChoice(sort, SORTS);
  checkChoice(state, SITE_STATES);
  if (view === "public" && (sort === "added" || (source ?? from) !== undefined)) {
    throw badInput("bad_usage", "only the book's owner sees sources, and when names were added");
  }
}

/** Every name that matches the text, if there is any, and passes the filter. */
export function findNames(db: Connection, view: View, text: string, filter: NameFilter): string[] {
  checkFilter(view, filter);
  const matching = text.trim() === ""
    ? undefined
    : searchNames(db, view, text, { ...ALL_NAMES, book: filter.book });
  return orderedNames(db, view, filter, matching);
}

/**
 * Whether this entry passes the filter. A name passes if any of its entries does, so its other
 * entries must be dropped.
 */
export function passes(entry: FullEntry, { source, from, state }: NameFilter): boolean {
  return (state === undefined || entry.state === state) &&
    (from === undefined || entry.source === from) &&
    (source === undefined || hasInSource(entry.source!, source));
}

function stem(name: string): string {
  return name.replace(/^www\.|\.i2p$/g, "");
}

/** The edit distance between two names, ignoring "www." and ".i2p". */
export function editsBetween(a: string, b: string): number {
  return editDistance(stem(a), stem(b));
}

/** Names that a mistyped one may stand for: private ones that are one edit away, then the nearest. */
export function suggestNames(db: Connection, view: View, input: string): string[] {
  const wanted = stem(normalizeHost(input));
  if (!/^[a-z0-9.-]{1,67}$/.test(wanted)) return [];
  // Two typos leave at least one third of a name intact, so search for each third.
  const size = Math.max(3, Math.ceil(wanted.length / 3));
  const middle = Math.max(0, (wanted.length - size) >> 1);
  const parts = [
    wanted,
    wanted.slice(0, size),
    wanted.slice(middle, middle + size),
    wanted.slice(-size),
  ].filter((part) => part.length >= 3);
  const starts = [1, 2, wanted.length - 2].map((length) => wanted.slice(0, length));
  const privateNames = namesContaining(db, view, "", { ...ALL_NAMES, book: "private" })
    .filter((name) => editsBetween(wanted, name) <= 1);
  const candidates = new Set([
    ...parts.flatMap((part) => namesContaining(db, view, part, { after: "", limit: 300 })),
    ...starts.flatMap((after) => namesContaining(db, view, "", { after, limit: 200 })),
  ]);
  const allowed = wanted.length > 4 ? 2 : 1;
  const nearest = [...candidates]
    .map((name) => ({ name, distance: editsBetween(wanted, name) }))
    .filter(({ name, distance }) =>
      distance <= allowed || wanted.length > 3 && name.includes(wanted)
    )
    .sort((a, b) => a.distance - b.distance || (a.name < b.name ? -1 : 1))
    .map(({ name }) => name);
  return [...new Set([...privateNames, ...nearest])].slice(0, 3);
}
