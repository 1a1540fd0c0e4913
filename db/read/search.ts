import { normalizeHost, unicodeName } from "../../lib/address/host_name.ts";
import type { Book } from "../../lib/books.ts";
import type { Connection } from "../store/connection.ts";
import { inBook } from "./listing.ts";
import { visible } from "./lookup.ts";

/** With more candidates than this, reading names in order finds a page sooner than sorting. */
const MOST_CANDIDATES = 10_000;

/** Finds names by a part of them, and for the owner by a part of their note. */
export class Search {
  readonly #db: Connection;
  readonly #owner: boolean;

  constructor(db: Connection, owner: boolean) {
    this.#db = db;
    this.#owner = owner;
  }

  /** The first `limit` names after `after` that match. */
  names(input: string, after: string, limit: number, book?: Book): string[] {
    const text = input.trim().toLowerCase().normalize();
    const names = /^[a-z0-9.-]*$/.test(text)
      ? this.#containing(text, after, limit, book)
      : this.#international(text, after, book);
    if (this.#owner) names.push(...this.#noted(text, after, limit, book));
    return [...new Set(names)].sort().slice(0, limit);
  }

  /** Names that a mistyped one may stand for, the nearest first. */
  suggest(input: string): string[] {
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
    ];
    const candidates = new Set([
      ...parts.flatMap((part) => part.length < 3 ? [] : this.#containing(part, "", 300)),
      ...[1, 2, wanted.length - 2].flatMap((length) =>
        this.#containing("", wanted.slice(0, length), 200)
      ),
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

  #containing(text: string, after: string, limit: number, book?: Book): string[] {
    const rest = `instr(name, ?) AND name > ? AND ${visible(this.#owner)} ${inBook(book)}
      ORDER BY name LIMIT ?`;
    const candidates = this.#candidates(text);
    if (candidates === null) {
      return this.#db.column(`SELECT DISTINCT name FROM targets WHERE ${rest}`, text, after, limit);
    }
    return this.#db.column(
      `SELECT DISTINCT name FROM json_each(?) CROSS JOIN targets ON targets.id = value WHERE ${rest}`,
      candidates,
      text,
      after,
      limit,
    );
  }

  /** The ids of the targets that may hold the text, as JSON, unless they are many. */
  #candidates(text: string): string | null {
    if (".i2p".includes(text) || text.length === 1 && this.#isCommon(text)) return null;
    const [count, ids] = this.#db.row<[number, string]>(
      `SELECT count(*), json_group_array(rowid)
       FROM (SELECT rowid FROM name_search WHERE name_search MATCH ? LIMIT ${MOST_CANDIDATES})`,
      trigramQuery(text),
    )!;
    return count < MOST_CANDIDATES ? ids : null;
  }

  /** For a single character the index has to join 1,444 trigrams, which is slow unless it is rare. */
  #isCommon(character: string): boolean {
    const sql =
      "SELECT count(*) FROM (SELECT name FROM targets NOT INDEXED LIMIT 5000) WHERE instr(name, ?)";
    return this.#db.value<number>(sql, character)! > 25;
  }

  #international(text: string, after: string, book?: Book): string[] {
    return this.#containing("xn--", after, MOST_CANDIDATES, book)
      .filter((name) => unicodeName(name)?.includes(text));
  }

  /** Compared here, as SQLite knows the cases of ASCII letters only. */
  #noted(text: string, after: string, limit: number, book?: Book): string[] {
    const names = new Set<string>();
    const rows = this.#db.each<[string, string]>(
      `SELECT name, note FROM targets INDEXED BY targets_noted
       WHERE note IS NOT NULL AND name > ? AND died IS NULL ${inBook(book)} ORDER BY name`,
      after,
    );
    for (const [name, note] of rows) {
      if (note.toLowerCase().normalize().includes(text) && names.add(name).size >= limit) break;
    }
    return [...names];
  }
}

const NAME_CHARACTERS = [..."abcdefghijklmnopqrstuvwxyz0123456789.-"];

/** All the text's trigrams or, for shorter text, any trigram that starts with it. */
function trigramQuery(text: string): string {
  if (text.length < 3) return NAME_CHARACTERS.map((next) => trigramQuery(text + next)).join(" OR ");
  const trigrams = Array.from(text.slice(2, 67), (_, at) => `"${text.slice(at, at + 3)}"`);
  return [...new Set(trigrams)].join(" ");
}

/** How many insertions, deletions, changes and swaps of neighbours turn one text into the other. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const change = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        change,
        rows[i - 1][j] + 1,
        row[j - 1] + 1,
        swapped ? rows[i - 2][j - 2] + 1 : change,
      );
    }
  }
  return rows[a.length][b.length];
}
