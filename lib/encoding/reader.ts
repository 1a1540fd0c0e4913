import { badInput, type I2pError } from "../errors.ts";

/** The last millisecond that a JavaScript `Date` can hold. */
const MAX_DATE = 8_640_000_000_000_000;

/** Reads I2P's big-endian fields. Every error names the field and its offset. */
export class ByteReader {
  readonly #data: Uint8Array;
  offset = 0;

  constructor(data: Uint8Array) {
    this.#data = data;
  }

  get remaining(): number {
    return this.#data.length - this.offset;
  }

  /** A view of the next bytes, not a copy. */
  bytes(length: number, field: string): Uint8Array {
    const start = this.#advance(length, field);
    return this.#data.subarray(start, this.offset);
  }

  /** An Integer of 1 to 6 bytes. */
  uint(size: number, field: string): number {
    let value = 0;
    for (let i = this.#advance(size, field); i < this.offset; i++) {
      value = value * 256 + this.#data[i];
    }
    return value;
  }

  /** An Integer of up to 8 bytes. */
  bigUint(size: number, field: string): bigint {
    return this.bytes(size, field).reduce((value, byte) => value << 8n | BigInt(byte), 0n);
  }

  /** A Date: milliseconds since the epoch in 8 bytes, 0 meaning none. */
  date(field: string): number {
    const value = this.bigUint(8, field);
    if (value > MAX_DATE) throw this.malformed(field, "is no possible date");
    return Number(value);
  }

  /** Seconds since the epoch in 4 bytes, given as milliseconds like every other time. */
  seconds(field: string): number {
    return this.uint(4, field) * 1000;
  }

  /** A String: a length byte, then UTF-8. */
  string(field: string): string {
    const bytes = this.bytes(this.uint(1, field), field);
    try {
      return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
    } catch {
      throw this.malformed(field, "is not UTF-8");
    }
  }

  /** A count byte within bounds, then that many items. */
  list<T>(field: string, read: (reader: ByteReader) => T, min = 0, max = 255): T[] {
    const count = this.uint(1, `number of ${field}`);
    if (count < min || count > max) {
      throw this.malformed(`number of ${field}`, `is ${count}, not ${min} to ${max}`);
    }
    return Array.from({ length: count }, () => read(this));
  }

  /** The bytes read since `start`, as they came. */
  since(start: number): Uint8Array {
    return this.#data.subarray(start, this.offset);
  }

  /** The error for a field that was just read. */
  malformed(field: string, cause: string): I2pError {
    return badInput("malformed", `the ${field} before offset ${this.offset} ${cause}`);
  }

  #advance(length: number, field: string): number {
    if (length > this.remaining) {
      throw badInput(
        "truncated",
        `cut short: the ${field} at offset ${this.offset} needs ${length} bytes, ` +
          `and ${this.remaining} are left`,
      );
    }
    this.offset += length;
    return this.offset - length;
  }
}

/** Reads one structure that must fill `bytes`. */
export function readWhole<T>(bytes: Uint8Array, what: string, read: (reader: ByteReader) => T): T {
  const reader = new ByteReader(bytes);
  const value = read(reader);
  if (reader.remaining > 0) {
    throw badInput(
      "trailing_bytes",
      `${reader.remaining} bytes follow the ${what}, which ends at offset ${reader.offset}`,
    );
  }
  return value;
}
