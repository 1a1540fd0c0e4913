const BITS = 2 ** 25;
/** A shorter run of questions would not repay reading the keys. */
const WARM_UP = 3000;

/**
 * A one-hash Bloom filter over a table's keys, for the length of one step. A long import into a
 * small book asks for rows that are mostly not there, and this says so without a query.
 */
export class Presence {
  readonly #keys: () => Iterable<number> | null;
  #bits: Uint8Array | null = null;
  #asked = 0;

  /** `keys` gives all that the table has, or null if those are too many to read. */
  constructor(keys: () => Iterable<number> | null) {
    this.#keys = keys;
  }

  /** False only if the key is surely absent. */
  mayHave(key: number): boolean {
    const keys = ++this.#asked === WARM_UP && this.#keys();
    if (keys) {
      this.#bits = new Uint8Array(BITS / 8);
      for (const one of keys) this.add(one);
    }
    return !this.#bits || (this.#bits[(key & BITS - 1) >> 3] >> (key & 7) & 1) === 1;
  }

  add(key: number): void {
    if (this.#bits) this.#bits[(key & BITS - 1) >> 3] |= 1 << (key & 7);
  }
}

/** A name's key: its FNV-1a hash. */
export function nameKey(name: string): number {
  let key = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) key = Math.imul(key ^ name.charCodeAt(at), 0x01000193);
  return key;
}
