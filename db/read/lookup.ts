import { B32_LENGTH, B32_SUFFIX, encodeB32 } from "../../lib/address/b32.ts";
import {
  type B33,
  checkOnCurve,
  encodeB33,
  NO_FLAGS,
  plainB33,
  unpackB33,
} from "../../lib/address/b33.ts";
import { withoutWww } from "../../lib/address/host_name.ts";
import { parseQuery } from "../../lib/address/query.ts";
import { sha256 } from "../../lib/crypto/hash.ts";
import { ED25519, RED25519 } from "../../lib/crypto/key_types.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { decodeDestination } from "../../lib/structures/destination.ts";
import type { Connection } from "../store/connection.ts";
import { addressPrefix, hashPrefix, keyPrefix } from "../store/prefix.ts";

/** One site that answers a query. What the book does not know is null. */
export interface Match {
  readonly names: readonly string[];
  readonly b32: string | null;
  /** The remembered one with its flags, else the plain one for signature types 7 and 11. */
  readonly b33: string | null;
  /** In I2P's base64. */
  readonly destination: string | null;
  readonly sigType: number | null;
  /** In hex. */
  readonly signingKey: string | null;
  /** Whether the book knows the site as an encrypted one. */
  readonly encrypted: boolean;
}

/** The short address that reaches a site: its b33 if it is encrypted, else its b32. */
export function shortAddress(site: Pick<Match, "b32" | "b33" | "encrypted">): string {
  return (site.encrypted ? site.b33 : site.b32)!;
}

/** The answer to a query. A name's matches are in order of preference. */
export interface Lookup {
  readonly query: string;
  readonly kind: "name" | "b32" | "b33" | "destination" | "hash" | "key";
  readonly found: boolean;
  /** Several destinations hold the key, and none is proven. All but one may be forged. */
  readonly ambiguous: boolean;
  readonly matches: readonly Match[];
}

/** `names` is null if no target points here; `keyed`, if some target is this key alone. */
type Row = [
  bytes: Uint8Array,
  b32: string,
  b33: string | null,
  names: string | null,
  keyed: number,
];
type TargetRow = [...Row, book: number, alias: string | null, b33: string | null];

/** What the book knows by a key alone. */
export interface Site {
  readonly b33: string;
  readonly names: string[];
  readonly mapped: boolean;
  /** The proven destination, or else all that hold the key. */
  readonly candidates: Match[];
}

/** Sites that one read has met already. A list may hold thousands of twins of one key. */
export type Sites = Map<string, Site | null>;

/** The condition on `targets` that is the whole difference between the two views. */
export function visible(owner: boolean): string {
  return owner ? "died IS NULL" : "died IS NULL AND book > 0";
}

/** Every statement of a lookup. A test checks that none scans a table. */
export function lookupStatements(owner: boolean) {
  const seen = visible(owner);
  const unveiled = owner ? "" : "AND NOT veiled";
  const row = `d.bytes, d.b32, d.plain_b33,
    (SELECT group_concat(coalesce(name, ''), ' ') FROM targets
      WHERE destination = d.id AND ${seen} ${unveiled}),
    EXISTS (SELECT 1 FROM targets WHERE alias = d.plain_b33 AND ${seen})`;
  return {
    name: `SELECT ${row}, book, alias, b33
      FROM targets t LEFT JOIN destinations d ON d.id = destination ${unveiled}
      WHERE name = ? AND ${seen} ORDER BY book, position`,
    hash: `SELECT ${row} FROM destinations d WHERE hash_prefix = ?`,
    key: `SELECT ${row} FROM destinations d WHERE key_prefix = ?`,
    hashOrKey: `SELECT ${row}, 1 FROM destinations d WHERE hash_prefix = ?1
      UNION ALL SELECT ${row}, 0 FROM destinations d WHERE key_prefix = ?2`,
    alias: `SELECT name, b33 FROM targets WHERE alias = ? AND ${seen}`,
    mapping: `SELECT b33, d.b32 FROM mappings LEFT JOIN destinations d ON d.id = destination
      WHERE mappings.plain_b33 = ? AND died IS NULL`,
  };
}

function sortedNames(names: readonly (string | null)[]): string[] {
  return [...new Set(names)].filter((name): name is string => Boolean(name)).sort();
}

function matchOf([bytes, b32, b33, names]: Row | TargetRow): Match {
  const { sigType, signingKey } = decodeDestination(bytes);
  return {
    names: names?.includes(" ") ? sortedNames(names.split(" ")) : names ? [names] : [],
    b32,
    b33,
    destination: encodeBase64(bytes),
    sigType,
    signingKey: signingKey?.toHex() ?? null,
    encrypted: false,
  };
}

/** From so many on, the file is mapped: a page then costs no call to the system and no copy. */
const MANY_LOOKUPS = 200;

const STORED_FORM = /^[a-z2-7]{52,56}\.b32\.i2p$/;

const UNKNOWN = { b32: null, b33: null, destination: null, sigType: null, signingKey: null };

/** Answers queries, from the owner's view of the book or from the public one. */
export class Resolver {
  readonly #db: Connection;
  readonly #owner: boolean;
  readonly #sql: ReturnType<typeof lookupStatements>;
  #lookups = 0;

  constructor(db: Connection, owner: boolean) {
    this.#db = db;
    this.#owner = owner;
    this.#sql = lookupStatements(owner);
  }

  lookup(text: string): Lookup {
    if (++this.#lookups === MANY_LOOKUPS) this.#db.value(`PRAGMA mmap_size = ${2 ** 30}`);
    const stored = STORED_FORM.test(text) && this.#byStoredForm(text);
    if (stored) return stored;
    const query = parseQuery(text);
    const answer = (kind: Lookup["kind"], matches: Match[], ambiguous = false): Lookup => (
      { query: text, kind, found: matches.length > 0, ambiguous, matches }
    );
    switch (query.kind) {
      case "name":
        return answer("name", ...this.#byName(query.name));
      case "b32":
        return answer("b32", this.#byHash(query.hash));
      case "destination":
        // The rest may be a private key, which is not to be repeated.
        if (query.warning) text = encodeBase64(query.destination.bytes);
        return answer("destination", this.#byHash(sha256(query.destination.bytes)));
      case "b33": {
        const matches = this.#byB33(query.b33);
        if (matches.length === 0) checkOnCurve(query.b33);
        return answer("b33", matches, matches.length > 1);
      }
      case "bytes": {
        const [kind, matches] = this.#byBytes(query.bytes);
        return answer(kind, matches, matches.length > 1);
      }
    }
  }

  /** What is known by a key, given as its flagless b33. Null unless a target is that key. */
  site(plain: string, known: Sites = new Map()): Site | null {
    if (!known.has(plain)) known.set(plain, this.#readSite(plain));
    return known.get(plain)!;
  }

  #readSite(plain: string): Site | null {
    const targets = this.#db.all<[string | null, string]>(this.#sql.alias, plain);
    if (targets.length === 0) return null;
    const [b33, proven] = this.#owner && this.#db.row<[string, string]>(this.#sql.mapping, plain) ||
      [];
    const rows = this.#db.all<Row>(this.#sql.key, addressPrefix(plain, true));
    return {
      b33: b33 ?? targets[0][1],
      names: sortedNames(targets.map(([name]) => name)),
      mapped: b33 !== undefined,
      candidates: rows
        .filter((row) => proven ? row[1] === proven : row[2] === plain && row[3] !== null)
        .map(matchOf),
    };
  }

  /** The usual case, with no decoding: the very text of one ordinary destination's address. */
  #byStoredForm(query: string): Lookup | null {
    const isB33 = query.length > B32_LENGTH + B32_SUFFIX.length;
    const rows = this.#db.all<Row>(
      isB33 ? this.#sql.key : this.#sql.hash,
      addressPrefix(query, isB33),
    );
    const [row] = rows;
    if (rows.length !== 1 || row[isB33 ? 2 : 1] !== query || row[3] === null || row[4]) return null;
    return {
      query,
      kind: isB33 ? "b33" : "b32",
      found: true,
      ambiguous: false,
      matches: [matchOf(row)],
    };
  }

  #siteMatches({ b33, names, candidates }: Site): Match[] {
    if (candidates.length === 0) {
      const { sigType, publicKey } = unpackB33(b33);
      return [{ names, ...UNKNOWN, b33, sigType, signingKey: publicKey.toHex(), encrypted: true }];
    }
    return candidates.map((match) => (
      { ...match, names: sortedNames([...names, ...match.names]), b33, encrypted: true }
    ));
  }

  /** The match for a stored destination, or null if it is not in this view of the book. */
  #match(row: Row | TargetRow, known?: Sites): Match | null {
    const site = row[4] ? this.site(row[2]!, known) : null;
    const at = site?.candidates.findIndex((match) => match.b32 === row[1]) ?? -1;
    if (!site || at < 0) return row[3] === null ? null : matchOf(row);
    const own = site.candidates[at];
    // A feed's b33 has no mapping, and so cannot mark another name's site as encrypted.
    const match = site.mapped ? { ...own, b33: site.b33, encrypted: true } : own;
    if (site.candidates.length > 1) return match;
    return { ...match, names: sortedNames([...site.names, ...own.names]) };
  }

  #matches(rows: Row[]): Match[] {
    const known: Sites | undefined = rows.length > 1 ? new Map() : undefined;
    return rows.map((row) => this.#match(row, known)).filter((match) => match !== null);
  }

  #byName(name: string): [matches: Match[], ambiguous: boolean] {
    const rows = this.#db.all<TargetRow>(this.#sql.name, name);
    const bare = rows.length === 0 && withoutWww(name);
    if (bare && !withoutWww(bare)) return this.#byName(bare);
    const matches: Match[] = [];
    let ambiguous = false;
    for (const row of rows) {
      if (row[5] !== rows[0][5]) break;
      let found;
      if (row[0]) found = [this.#match(row)];
      else if (row[7] === null) found = this.#byAlias(row[6]!);
      else {
        const site = this.site(row[6]!);
        found = site ? this.#siteMatches(site.mapped ? site : { ...site, b33: row[7] }) : [];
        ambiguous ||= found.length > 1;
      }
      for (const match of found) {
        if (!match) continue;
        const others = match.names[0] === name ? null : match.names.filter((one) => one !== name);
        matches.push(others ? { ...match, names: [name, ...others] } : match);
      }
    }
    return [matches, ambiguous];
  }

  #byAlias(b32: string): Match[] {
    const names = this.#db.column<string | null>(this.#sql.alias, b32);
    if (names.length === 0) return [];
    return [{ names: sortedNames(names), ...UNKNOWN, b32, encrypted: false }];
  }

  #byHash(hash: Uint8Array, rows = this.#db.all<Row>(this.#sql.hash, hashPrefix(hash))): Match[] {
    const b32 = encodeB32(hash);
    const row = rows.find((one) => one[1] === b32);
    const match = row && this.#match(row);
    return match ? [match] : this.#byAlias(b32);
  }

  #byB33(b33: B33): Match[] {
    const plain = plainB33(b33);
    const site = this.site(plain);
    if (site) return this.#siteMatches(site);
    const rows = this.#db.all<Row>(this.#sql.key, keyPrefix(b33.publicKey));
    return this.#matches(rows.filter((row) => row[2] === plain));
  }

  #byBytes(bytes: Uint8Array): ["hash" | "key", Match[]] {
    const rows = this.#db.all<[...Row, byHash: number]>(
      this.#sql.hashOrKey,
      hashPrefix(bytes),
      keyPrefix(bytes),
    );
    const rowsBy = (hash: number) => rows.filter((row) => row[5] === hash) as unknown as Row[];
    const short = bytes.length === 32;
    const hashed = short && rowsBy(1).length > 0 ? this.#byHash(bytes, rowsBy(1)) : [];
    if (hashed.length > 0) return ["hash", hashed];
    const key = bytes.toHex();
    const holders = this.#matches(rowsBy(0)).filter((match) => match.signingKey === key);
    if (holders.length > 0 || !short) return ["key", holders];

    const named = this.#byAlias(encodeB32(bytes));
    if (named.length > 0) return ["hash", named];
    const sites = [ED25519, RED25519].flatMap((sigType) => {
      const plain = encodeB33({ sigType, blindedSigType: RED25519, publicKey: bytes, ...NO_FLAGS });
      const site = this.site(plain);
      return site ? this.#siteMatches(site) : [];
    });
    return [sites.length > 0 ? "key" : "hash", sites];
  }
}
