/** Finds names by a part of them, and for the owner by a part of their note. */
import { normalizeHost, unicodeName } from "../../lib/address/host_name.ts";
import { editDistance } from "../../lib/edit_distance.ts";
import type { Connection } from "../store/connection.ts";
import {
  MOST_CANDIDATES,
  type NameRange,
  namesContaining,
  notesAfter,
} from "../store/name_search.ts";
import type { View } from "../store/tables.ts";

/** Compared here, as SQLite knows the cases of ASCII letters only. */
function namesNoted(db: Connection, text: string, range: NameRange): string[] {
  const names = new Set<string>();
  for (const { name, note } of notesAfter(db, range)) {
    if (note.toLowerCase().normalize().includes(text)) names.add(name);
    if (names.size >= range.limit) break;
  }
  return [...names];
}

/** The names of that range that match. */
export function searchNames(db: Connection, view: View, input: string, range: NameRange): string[] {
  const text = input.trim().toLowerCase().normalize();
  const names = /^[a-z0-9.-]*$/.test(text)
    ? namesContaining(db, view, text, range)
    : namesContaining(db, view, "xn--", { ...range, limit: MOST_CANDIDATES })
      .filter((name) => unicodeName(name)?.includes(text));
  if (view === "owner") names.push(...namesNoted(db, text, range));
  return [...new Set(names)].sort().slice(0, range.limit);
}

/** Names that a mistyped one may stand for, the nearest first. */
export function suggestNames(db: Connection, view: View, input: string): string[] {
  const stem = (name: string): string => name.replace(/^www\.|\.i2p$/g, "");
  const wanted = stem(normalizeHost(input));
  if (!/^[a-z0-9.-]{1,67}$/.test(wanted)) return [];
  // Two slips leave at least one third of a name whole.
  const size = Math.max(3, Math.ceil(wanted.length / 3));
  const middle = Math.max(0, (wanted.length - size) >> 1);
  const parts = [
    wanted,
    wanted.slice(0, size),
    wanted.slice(middle, middle + size),
    wanted.slice(-size),
  ].filter((part) => part.length >= 3);
  const starts = [1, 2, wanted.length - 2].map((length) => wanted.slice(0, length));
  const candidates = new Set([
    ...parts.flatMap((part) => namesContaining(db, view, part, { after: "", limit: 300 })),
    ...starts.flatMap((after) => namesContaining(db, view, "", { after, limit: 200 })),
  ]);
  const allowed = wanted.length > 4 ? 2 : 1;
  return [...candidates]
    .map((name) => ({ name, distance: editDistance(wanted, stem(name)) }))
    .filter(({ name, distance }) =>
      distance <= allowed || wanted.length > 3 && name.includes(wanted)
    )
    .sort((a, b) => a.distance - b.distance || (a.name < b.name ? -1 : 1))
    .slice(0, 3)
    .map(({ name }) => name);
}
