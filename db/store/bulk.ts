/**
 * Speeds up a long import into a small book. Growing an index row by row at random places costs
 * several times what sorting it once does, so for the rest of the step the book's large indexes are
 * dropped. The two that the import needs, by name and by b32, are kept as hash tables in memory,
 * where a miss costs no query either.
 */
import type { Connection } from "./connection.ts";

/** With fewer new targets, as any real list has, to drop the indexes costs more than it saves. */
export const BULK_AFTER = 10_000;
/** In a larger book, to build the indexes anew costs more than it saves. */
const MOST_ROWS = 50_000;

const DROPPED = ["targets_name", "destinations_hash", "destinations_key"];
const BUCKET_BITS = 20;

/** An entry's three numbers: its hash, its row's id, and the place of the entry before it. */
const [HASH, ID, EARLIER] = [0, 1, 2];
const ENTRY_SIZE = 3;

/** A chained hash table from text to the ids of rows that may have it. It holds no objects. */
class RowIndex {
  /** Unknown to a list's author, who could otherwise fill one bucket. */
  readonly #seed = Math.random() * 2 ** 32 | 0;
  readonly #buckets = new Int32Array(2 ** BUCKET_BITS);
  #entries = new Int32Array(ENTRY_SIZE * 4096);
  /** Place 0 stays empty, and ends each chain. */
  #end = ENTRY_SIZE;

  readonly #mostChars: number;

  /** Text that is random already needs only its first `mostChars` hashed. */
  constructor(rows: Iterable<{ text: string; id: number }>, mostChars = Infinity) {
    this.#mostChars = mostChars;
    for (const { text, id } of rows) this.add(text, id);
  }

  add(text: string, id: number): void {
    if (this.#end === this.#entries.length) {
      this.#entries = new Int32Array(this.#entries.buffer.transfer(this.#entries.byteLength * 2));
    }
    const hash = this.#hash(text);
    const [bucket, at] = [hash >>> 32 - BUCKET_BITS, this.#end];
    this.#entries[at + HASH] = hash;
    this.#entries[at + ID] = id;
    this.#entries[at + EARLIER] = this.#buckets[bucket];
    this.#buckets[bucket] = at;
    this.#end += ENTRY_SIZE;
  }

  remove(text: string, id: number): void {
    const entries = this.#entries;
    const bucket = this.#hash(text) >>> 32 - BUCKET_BITS;
    for (
      let later = 0, at = this.#buckets[bucket];
      at !== 0;
      later = at, at = entries[at + EARLIER]
    ) {
      if (entries[at + ID] !== id) continue;
      if (later === 0) this.#buckets[bucket] = entries[at + EARLIER];
      else entries[later + EARLIER] = entries[at + EARLIER];
      return;
    }
  }

  /** The ids as a JSON array, or null if there are none. */
  find(text: string): string | null {
    const hash = this.#hash(text);
    let ids = "";
    for (
      let at = this.#buckets[hash >>> 32 - BUCKET_BITS];
      at !== 0;
      at = this.#entries[at + EARLIER]
    ) {
      if (this.#entries[at + HASH] === hash) ids += `,${this.#entries[at + ID]}`;
    }
    return ids ? `[${ids.slice(1)}]` : null;
  }

  /** Gives its memory back now, and not at some later collection. */
  free(): void {
    for (const { buffer } of [this.#buckets, this.#entries]) buffer.transfer(0);
  }

  /** FNV-1a. */
  #hash(text: string): number {
    let hash = this.#seed;
    for (let at = Math.min(text.length, this.#mostChars) - 1; at >= 0; at--) {
      hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
    }
    return hash;
  }
}

export class Bulk {
  readonly #db: Connection;
  readonly #definitions: string[];
  /** Live targets by name. */
  readonly names: RowIndex;
  /** Destinations by b32. */
  readonly hashes: RowIndex;

  private constructor(db: Connection) {
    this.#db = db;
    this.names = new RowIndex(
      db.all("SELECT name AS text, id FROM targets WHERE name IS NOT NULL AND died IS NULL"),
    );
    this.hashes = new RowIndex(db.all("SELECT b32 AS text, id FROM destinations"), 16);
    // All writes now go to the ends of tables, and the memory is better spent on the sorts.
    db.setCache(4096);
    this.#definitions = DROPPED.map((name) => {
      const definition = db.value<string>("SELECT sql FROM sqlite_schema WHERE name = ?", name)!;
      db.run(`DROP INDEX ${name}`);
      return definition;
    });
  }

  /**
   * Drops the indexes and starts bulk mode. Returns null if the book is too large to gain from it.
   */
  static start(db: Connection): Bulk | null {
    const rows = (table: string) => db.value<number>(`SELECT max(id) FROM ${table}`)!;
    return Math.max(rows("targets"), rows("destinations")) > MOST_ROWS ? null : new Bulk(db);
  }

  /** Builds the indexes again, unless a rollback has brought them back already. */
  finish(): void {
    this.names.free();
    this.hashes.free();
    for (const sql of this.#definitions) this.#db.run(sql.replace("INDEX", "INDEX IF NOT EXISTS"));
  }
}
