/**
 * The rows that answer a lookup. Rows that a list can add without bound, such as one site's names,
 * are read only up to a limit.
 */
import { LIMITS } from "../../lib/limits.ts";
import type { Connection } from "./connection.ts";
import { b32Prefix, b33Prefix, hashPrefix, keyPrefix } from "./prefix.ts";
import type { Value } from "./statements.ts";
import { type Bit, IS_OWN, unveiledIn, type View, visibleIn } from "./tables.ts";

export interface DestinationRow {
  readonly bytes: Uint8Array;
  readonly b32: string;
  readonly plainB33: string | null;
  /** Its targets' names, parted by spaces. Null if it has no target in this view. */
  readonly names: string | null;
  /** Whether some target was given as a b33 with this destination's key. */
  readonly keyed: Bit;
}

/** One target of a name. If it has no destination, only the three fields below are set. */
export interface NamedRow extends DestinationRow {
  readonly bookNumber: number;
  readonly givenAs: string | null;
  readonly b33: string | null;
}

export interface MappingRow {
  readonly b33: string;
  readonly provenB32: string | null;
  readonly hasSecret: Bit;
  readonly hasClientKey: Bit;
}

/** One more than is shown, which tells that there are more. */
const MOST = LIMITS.matches + 1;

/** Every statement of a lookup. A test checks that none scans a table. */
export function lookupStatements(view: View) {
  const visible = visibleIn(view);
  const itsTargets = `FROM targets WHERE destination = d.id AND ${visible} ${unveiledIn(view)}`;
  const isInView = `EXISTS (SELECT 1 ${itsTargets})`;
  const isOwn = `EXISTS (SELECT 1 ${itsTargets} AND ${IS_OWN})`;
  const columns = `d.bytes, d.b32, d.plain_b33 AS plainB33,
    (SELECT group_concat(coalesce(name, ''), ' ')
      FROM (SELECT name ${itsTargets} LIMIT ${MOST})) AS names,
    EXISTS (SELECT 1 FROM targets WHERE given_as = d.plain_b33 AND ${visible}) AS keyed`;
  const withKey = `FROM destinations d WHERE key_prefix = ?1 AND plain_b33 = ?2`;
  return {
    name: `SELECT ${columns}, book AS bookNumber, given_as AS givenAs, b33
      FROM targets t LEFT JOIN destinations d ON d.id = destination ${unveiledIn(view)}
      WHERE name = ? AND ${visible} ORDER BY book, position`,
    b32: `SELECT ${columns} FROM destinations d WHERE hash_prefix = ?`,
    keyPrefix: `SELECT ${columns} FROM destinations d WHERE key_prefix = ? LIMIT 2`,
    hashOrKey: `SELECT NULL AS bytes, NULL AS b32, NULL AS plainB33, NULL AS names, NULL AS keyed
      FROM destinations WHERE hash_prefix = ?1
      UNION ALL SELECT ${columns} FROM destinations d WHERE key_prefix = ?2 LIMIT ${MOST}`,
    keyBytes: `SELECT ${columns} FROM destinations d
      WHERE key_prefix = ? AND instr(bytes, ?) AND ${isInView} LIMIT ${MOST}`,
    key: `SELECT ${columns} ${withKey} AND ${isOwn}
      UNION ALL SELECT ${columns} ${withKey} AND ${isInView} AND NOT ${isOwn} LIMIT ${MOST}`,
    firstWithKey: `SELECT d.b32, ${isOwn} AS isOwn ${withKey} AND ${isInView} LIMIT 2`,
    givenAs: `SELECT name, b33 FROM targets WHERE given_as = ? AND ${visible} LIMIT ${MOST}`,
    mapping: `SELECT b33, d.b32 AS provenB32, secret IS NOT NULL AS hasSecret,
        client_key IS NOT NULL AS hasClientKey
      FROM mappings LEFT JOIN destinations d ON d.id = destination
      WHERE mappings.plain_b33 = ? AND died IS NULL`,
  };
}

/** The statements of one view. The public one cannot give a private row. */
export class LookupRows {
  readonly #db: Connection;
  readonly #sql: ReturnType<typeof lookupStatements>;
  readonly view: View;

  constructor(db: Connection, view: View) {
    this.#db = db;
    this.#sql = lookupStatements(view);
    this.view = view;
  }

  /** The name's targets in every book, in lookup order: `private`, `local`, `router`. */
  ofName(name: string): NamedRow[] {
    return this.#db.all(this.#sql.name, name);
  }

  withB32(b32: string): DestinationRow | undefined {
    return this.#destinations(this.#sql.b32, b32Prefix(b32)).find((row) => row.b32 === b32);
  }

  /** The destination whose key starts as the b33's does, if there is exactly one. */
  onlyOneLike(b33: string): DestinationRow | undefined {
    const rows = this.#destinations(this.#sql.keyPrefix, b33Prefix(b33));
    return rows.length === 1 ? rows[0] : undefined;
  }

  /** The destinations in this view that have the key, those of the user's own targets first. */
  withKey(plainB33: string): DestinationRow[] {
    return this.#destinations(this.#sql.key, b33Prefix(plainB33), plainB33);
  }

  /**
   * Up to two of the destinations in this view that have the key: enough to tell whether there is
   * exactly one.
   */
  firstWithKey(plainB33: string): { b32: string; isOwn: Bit }[] {
    return this.#db.all(this.#sql.firstWithKey, b33Prefix(plainB33), plainB33);
  }

  /**
   * Searches by index prefix only: whether these bytes may be some destination's hash, and the
   * destinations whose key they may be.
   */
  likeBytes(bytes: Uint8Array): { mayBeHash: boolean; byKey: DestinationRow[] } {
    const prefix = keyPrefix(bytes);
    const rows = this.#destinations(this.#sql.hashOrKey, hashPrefix(bytes), prefix);
    const byKey = rows.filter((row) => row.bytes !== null);
    return {
      mayBeHash: byKey.length < rows.length,
      // If the limit was reached, search again by the whole key: keys with the same prefix, or rows
      // outside this view, may have crowded out a real match.
      byKey: rows.length < MOST
        ? byKey
        : this.#destinations(this.#sql.keyBytes, prefix, bytes.subarray(0, 32)),
    };
  }

  /** The targets that were given as this b32 or flagless b33. */
  givenAs(address: string): { name: string | null; b33: string | null }[] {
    return this.#db.all(this.#sql.givenAs, address);
  }

  mapping(plainB33: string): MappingRow | undefined {
    return this.view === "owner" ? this.#db.row(this.#sql.mapping, plainB33) : undefined;
  }

  #destinations(sql: string, ...values: Value[]): DestinationRow[] {
    return this.#db.all(sql, ...values);
  }
}
