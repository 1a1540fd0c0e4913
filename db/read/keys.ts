/** What a view of the book knows of a signing key for which some target was given as a b33. */
import type { DestinationRow, LookupRows, MappingRow } from "../store/lookup_rows.ts";

export interface KnownKey {
  readonly plainB33: string;
  /** With the mapping's flags, or else those of the first target. */
  readonly b33: string;
  /** The names of the targets that were given as a b33 with this key. */
  readonly names: readonly (string | null)[];
  /**
   * The user's mapping for the key. A b33 from a feed makes no mapping, so a feed cannot mark
   * another name's site as encrypted.
   */
  readonly mapping: MappingRow | undefined;
  /**
   * The key's destination, where there is no doubt: the proven destination, or else the only
   * destination that has the key, if the user added it. A feed's does not count, as anyone can
   * forge a destination with another's key.
   */
  readonly certain: DestinationRow | undefined;
}

const MOST_REMEMBERED = 10_000;

/**
 * A cache for one read of the book. It queries each key once, as a list may give one key a thousand
 * names.
 */
export class KnownKeys {
  readonly #rows: LookupRows;
  #known?: Map<string, KnownKey | null>;

  constructor(rows: LookupRows) {
    this.#rows = rows;
  }

  /** Null unless some target was given as a b33 with that key. */
  get(plainB33: string): KnownKey | null {
    if (!this.#known || this.#known.size > MOST_REMEMBERED) this.#known = new Map();
    if (!this.#known.has(plainB33)) this.#known.set(plainB33, this.#read(plainB33));
    return this.#known.get(plainB33)!;
  }

  #read(plainB33: string): KnownKey | null {
    const targets = this.#rows.givenAs(plainB33);
    if (targets.length === 0) return null;
    const mapping = this.#rows.mapping(plainB33);
    const b32 = mapping?.provenB32 ?? this.#onlyOwnDestination(plainB33);
    return {
      plainB33,
      b33: mapping?.b33 ?? targets[0].b33!,
      names: targets.map(({ name }) => name),
      mapping,
      certain: b32 ? this.#rows.withB32(b32) : undefined,
    };
  }

  #onlyOwnDestination(plainB33: string): string | null {
    const [first, second] = this.#rows.firstWithKey(plainB33);
    return first?.isOwn && !second ? first.b32 : null;
  }
}

/** Whether the user's mapping makes this destination of the key an encrypted site. */
export function isEncryptedAs(key: KnownKey, b32: string): boolean {
  return key.mapping !== undefined && (key.mapping.provenB32 ?? b32) === b32;
}
