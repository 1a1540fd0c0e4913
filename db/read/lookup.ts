import { type Address, EMPTY_B32, EMPTY_HASH_WARNING } from "../../lib/address/address.ts";
import {
  B32_LENGTH,
  B32_SUFFIX,
  b32Label,
  destinationB32,
  encodeB32,
} from "../../lib/address/b32.ts";
import {
  type B33,
  checkOnCurve,
  encodeB33,
  NO_FLAGS,
  plainB33,
  unpackB33,
} from "../../lib/address/b33.ts";
import { withoutWww } from "../../lib/address/host_name.ts";
import { readPasted } from "../../lib/address/pasted.ts";
import type { Query } from "../../lib/address/query.ts";
import { includesSite, type Site, siteOf } from "../../lib/address/site.ts";
import { ED25519, RED25519 } from "../../lib/crypto/key_types.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { type ErrorReport, I2pError, report } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import { decodeDestination } from "../../lib/structures/destination.ts";
import type { DestinationRow, LookupRows, NamedRow } from "../store/lookup_rows.ts";
import { isEncryptedAs, type KnownKey, KnownKeys } from "./keys.ts";

/** One site that answers a query. What the book does not know is null. */
export interface Match {
  readonly names: readonly string[];
  readonly b32: string | null;
  /**
   * The stored b33 with its flags, or else the b33 without flags, which only signature types 7 and
   * 11 have.
   */
  readonly b33: string | null;
  /** In I2P's base64. */
  readonly destination: string | null;
  readonly sigType: number | null;
  /** In hex. */
  readonly signingKey: string | null;
  /** Whether the book knows the site as an encrypted one. */
  readonly encrypted: boolean;
  /**
   * Whether the book holds the site's secret, and its client key. The public view has neither
   * field.
   */
  readonly hasSecret?: boolean;
  readonly hasClientKey?: boolean;
}

/** The short address that reaches a site: its b33 if it is encrypted, else its b32. */
export function shortAddress(site: Pick<Match, "b32" | "b33" | "encrypted">): string {
  return (site.encrypted ? site.b33 : site.b32)!;
}

export function siteOfMatch({ b32, b33 }: Pick<Match, "b32" | "b33">): Site {
  return { b32, plainB33: b33 && plainB33(unpackB33(b33)) };
}

/** Whether one of the matches is that site. */
export function agreesWith(matches: readonly Pick<Match, "b32" | "b33">[], site: Site): boolean {
  return includesSite(matches.map(siteOfMatch), site);
}

/** The answer to a query. A name's matches are in order of preference. */
export interface Lookup {
  readonly query: string;
  readonly kind: "name" | "b32" | "b33" | "destination" | "hash" | "key";
  readonly found: boolean;
  /**
   * True if the destination for a signing key is in doubt, and any match may be forged. That is so
   * if no destination is proven, and either several have the key, or the site is encrypted and the
   * only destination came from a list.
   */
  readonly ambiguous: boolean;
  readonly matches: readonly Match[];
  /** The name that was found, if it differs from the query: x.i2p for www.x.i2p. */
  readonly answeredAs?: string;
  /**
   * If the query is a jump link: the site whose address it carries, and whether the book has that
   * site for the name. `agrees` is null if the book lacks the name.
   */
  readonly helper?: Helper;
  /** Set when there are more matches, or a match has more names, than the hundred given. */
  readonly truncated?: true;
}

export interface Helper {
  readonly b32: string | null;
  /** Only where the link has a b33. */
  readonly b33?: string;
  readonly agrees: boolean | null;
  /** Set only if the address in the link cannot be read. */
  readonly error?: ErrorReport;
}

type Found = Pick<Lookup, "kind" | "ambiguous" | "matches" | "answeredAs">;

const STORED_FORM = /^[a-z2-7]{52,56}\.b32\.i2p$/;

function sortedNames(names: readonly (string | null)[]): string[] {
  return [...new Set(names)].filter((name): name is string => Boolean(name)).sort();
}

function withNameFirst(match: Match, name: string): Match {
  if (match.names[0] === name) return match;
  return { ...match, names: [name, ...match.names.filter((one) => one !== name)] };
}

/** Runs one query against one view of the book. */
class Search {
  readonly #rows: LookupRows;
  readonly #keys: KnownKeys;
  /** Whether a site has more names than an answer may list. */
  isCut = false;

  constructor(rows: LookupRows) {
    this.#rows = rows;
    this.#keys = new KnownKeys(rows);
  }

  /**
   * A fast path that decodes nothing, for text that is exactly the stored b32 or b33 of one
   * ordinary destination. Null means that the full search must run.
   */
  byStoredForm(text: string): Found | null {
    const kind = text.length > B32_LENGTH + B32_SUFFIX.length ? "b33" : "b32";
    const row = kind === "b33" ? this.#rows.onlyOneLike(text) : this.#rows.withB32(text);
    if (!row || row.names === null || row.keyed) return null;
    if (kind === "b33" && row.plainB33 !== text) return null;
    return { kind, ambiguous: false, matches: [this.#matchOf(row)] };
  }

  by(query: Query): Found {
    switch (query.kind) {
      case "name":
        return this.#byName(query.name);
      case "b32":
        return { kind: "b32", ambiguous: false, matches: this.#byB32(encodeB32(query.hash)) };
      case "destination": {
        const matches = this.#byB32(destinationB32(query.destination));
        return { kind: "destination", ambiguous: false, matches };
      }
      case "b33":
        return this.#byB33(query.b33);
      case "bytes":
        return this.#byBytes(query.bytes);
    }
  }

  #byName(name: string): Found {
    const rows = this.#rows.ofName(name);
    const bare = rows.length === 0 && withoutWww(name);
    if (bare && !withoutWww(bare)) {
      const found = this.#byName(bare);
      return found.matches.length > 0 ? { ...found, answeredAs: bare } : found;
    }
    const matches: Match[] = [];
    let ambiguous = false;
    for (const row of rows) {
      if (row.bookNumber !== rows[0].bookNumber) break;
      const found = this.#byTarget(row);
      ambiguous ||= found.ambiguous;
      for (const match of found.matches) matches.push(withNameFirst(match, name));
    }
    return { kind: "name", ambiguous, matches };
  }

  #byTarget(row: NamedRow): Omit<Found, "kind"> {
    if (row.bytes) return { ambiguous: false, matches: this.#inView([row]) };
    if (row.b33 === null) return { ambiguous: false, matches: this.#byHashAlone(row.givenAs!) };
    // Another program may have removed the target since it was read.
    const key = this.#keys.get(row.givenAs!);
    if (!key) return { ambiguous: false, matches: [] };
    return this.#byKey(key.mapping ? key : { ...key, b33: row.b33 });
  }

  #byB32(b32: string): Match[] {
    const row = this.#rows.withB32(b32);
    const matches = row ? this.#inView([row]) : [];
    return matches.length > 0 ? matches : this.#byHashAlone(b32);
  }

  #byB33(b33: B33): Found {
    const plain = plainB33(b33);
    const key = this.#keys.get(plain);
    if (key) return { kind: "b33", ...this.#byKey(key) };
    const matches = this.#inView(this.#rows.withKey(plain));
    if (matches.length === 0) checkOnCurve(b33);
    return { kind: "b33", ambiguous: matches.length > 1, matches };
  }

  /** Bare bytes are tried as a hash, and then as a key. */
  #byBytes(bytes: Uint8Array): Found {
    const { mayBeHash, byKey } = this.#rows.likeBytes(bytes);
    const isShort = bytes.length === 32;
    const asHash = (matches: Match[]): Found => ({ kind: "hash", ambiguous: false, matches });
    const hashed = isShort && mayBeHash ? this.#byB32(encodeB32(bytes)) : [];
    if (hashed.length > 0) return asHash(hashed);

    const hex = bytes.toHex();
    const matches = this.#inView(byKey).filter((match) => match.signingKey === hex);
    if (matches.length > 0 || !isShort) {
      const key = byKey.some((row) => row.keyed) && matches[0]?.b33 &&
        this.#keys.get(plainB33(unpackB33(matches[0].b33)));
      return {
        kind: "key",
        ambiguous: matches.length > 1 || Boolean(key && !key.certain),
        matches,
      };
    }
    const named = this.#byHashAlone(encodeB32(bytes));
    if (named.length > 0) return asHash(named);
    const keyed = [ED25519, RED25519].flatMap((sigType) => {
      const plain = encodeB33({ sigType, blindedSigType: RED25519, publicKey: bytes, ...NO_FLAGS });
      const key = this.#keys.get(plain);
      return key ? this.#byKey(key).matches : [];
    });
    if (keyed.length === 0) return asHash([]);
    return { kind: "key", ambiguous: keyed.length > 1, matches: keyed };
  }

  #byHashAlone(b32: string): Match[] {
    const names = this.#rows.givenAs(b32).map(({ name }) => name);
    if (names.length === 0) return [];
    return [this.#match({ names: this.#listed(names), b32 })];
  }

  /**
   * The matches for a key: its `certain` destination, or else every destination that has the key.
   */
  #byKey(key: KnownKey): Omit<Found, "kind"> {
    const rows = key.certain ? [key.certain] : this.#rows.withKey(key.plainB33);
    if (rows.length === 0) {
      const { sigType, publicKey } = unpackB33(key.b33);
      const names = this.#listed(key.names);
      const match = this.#match({ names, sigType, signingKey: publicKey.toHex() });
      return { ambiguous: false, matches: [this.#encrypted(match, key)] };
    }
    return {
      ambiguous: !key.certain,
      matches: rows.map((row) => this.#encrypted(this.#withNamesOf(key, this.#matchOf(row)), key)),
    };
  }

  /** The matches for those of the stored destinations that are in this view of the book. */
  #inView(rows: readonly DestinationRow[]): Match[] {
    const matches = [];
    for (const row of rows) {
      const key = row.keyed ? this.#keys.get(row.plainB33!) : null;
      const isTheKeys = key?.certain?.b32 === row.b32;
      if (row.names === null && !isTheKeys) continue;
      let match = this.#matchOf(row);
      if (key && isTheKeys) match = this.#withNamesOf(key, match);
      matches.push(key && isEncryptedAs(key, row.b32) ? this.#encrypted(match, key) : match);
    }
    return matches;
  }

  #withNamesOf(key: KnownKey, match: Match): Match {
    return { ...match, names: sortedNames([...this.#listed(key.names), ...match.names]) };
  }

  #encrypted(match: Match, { b33, mapping }: KnownKey): Match {
    const held = mapping &&
      { hasSecret: mapping.hasSecret === 1, hasClientKey: mapping.hasClientKey === 1 };
    return { ...match, b33, encrypted: true, ...held };
  }

  #listed(names: readonly (string | null)[]): string[] {
    this.isCut ||= names.length > LIMITS.matches;
    return sortedNames(names);
  }

  #matchOf(row: DestinationRow): Match {
    const { sigType, signingKey } = decodeDestination(row.bytes);
    const { names } = row;
    return this.#match({
      names: names?.includes(" ") ? this.#listed(names.split(" ")) : names ? [names] : [],
      b32: row.b32,
      b33: row.plainB33,
      destination: encodeBase64(row.bytes),
      sigType,
      signingKey: signingKey?.toHex(),
    });
  }

  #match(known: Partial<Match> & Pick<Match, "names">): Match {
    const { names, b32 = null, b33 = null, destination = null } = known;
    const { sigType = null, signingKey = null } = known;
    const match = { names, b32, b33, destination, sigType, signingKey, encrypted: false };
    if (this.#rows.view === "public") return match;
    return Object.assign(match, { hasSecret: false, hasClientKey: false });
  }
}

function helperOf(carried: Address | I2pError, matches: readonly Match[]): Helper {
  if (carried instanceof I2pError) return { b32: null, agrees: false, error: report(carried) };
  const site = siteOf(carried);
  const agrees = matches.length === 0 ? null : agreesWith(matches, site);
  return { b32: site.b32, ...site.b33 && { b33: site.b33 }, agrees };
}

/** Warnings to show beside a lookup's matches, such as that a destination may be forged. */
export function cautionsOf(
  { query, answeredAs, helper, ambiguous, truncated, matches }: Lookup,
): string[] {
  const addresses = [query.toLowerCase(), ...matches.map(({ b32 }) => b32)];
  const cautions = [
    addresses.some((one) => one?.includes(b32Label(EMPTY_B32))) && EMPTY_HASH_WARNING.message,
    answeredAs && `the book lacks that name, and answers for ${answeredAs}`,
    helper?.error && `the address in the link cannot be read: ${helper.error.message}`,
    helper?.agrees === false && !helper.error &&
    `the link's helper is not the book's destination: it leads to ${helper.b33 ?? helper.b32}, ` +
      "which may be an attempt to take the name over",
    ambiguous && matches.length > 1 &&
    `${matches.length} destinations have this key, and none is proven: all but one may be forged`,
    ambiguous && matches.length === 1 &&
    "this destination came from a list, and may be forged: the router can prove it",
    truncated && `only the first ${LIMITS.matches} matches and names are shown`,
  ];
  return cautions.filter((caution) => typeof caution === "string");
}

/** Answers a query, from the owner's view of the book or from the public one. */
export function lookUp(rows: LookupRows, text: string): Lookup {
  const search = new Search(rows);
  let found = STORED_FORM.test(text) && search.byStoredForm(text);
  let helper;
  if (!found) {
    const { query, carried } = readPasted(text);
    found = search.by(query);
    helper = carried && helperOf(carried, found.matches);
    // Bytes after a pasted destination may be a private key, so the answer's `query` must not echo
    // them.
    if (query.kind === "destination" && query.warning) text = encodeBase64(query.destination.bytes);
    if (query.kind === "name" && carried && "warning" in carried && carried.warning) {
      text = query.name;
    }
  }
  const { kind, ambiguous, matches, answeredAs } = found;
  let answer: Lookup = { query: text, kind, found: matches.length > 0, ambiguous, matches };
  if (answeredAs) answer = { ...answer, answeredAs };
  if (helper) answer = { ...answer, helper };

  const most = LIMITS.matches;
  if (!search.isCut && matches.length <= most && matches.every((one) => one.names.length <= most)) {
    return answer;
  }
  const shown = matches.slice(0, most).map((one) => ({ ...one, names: one.names.slice(0, most) }));
  return { ...answer, matches: shown, truncated: true };
}
