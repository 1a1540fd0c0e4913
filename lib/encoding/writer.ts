import { badInput } from "../errors.ts";
import { concatBytes, utf8 } from "./bytes.ts";

/** Writes I2P's big-endian fields, and refuses a value that its field cannot hold. */
export class ByteWriter {
  readonly #parts: Uint8Array[] = [];

  bytes(bytes: Uint8Array): this {
    this.#parts.push(bytes);
    return this;
  }

  /** A key, hash or signature, whose length its type sets. */
  fixed(bytes: Uint8Array, length: number, field: string): this {
    if (bytes.length !== length) {
      throw badInput("malformed", `the ${field} has ${bytes.length} bytes, not ${length}`);
    }
    return this.bytes(bytes);
  }

  /** An Integer of 1 to 8 bytes; with 8, also a Date. */
  uint(value: number | bigint, size: number, field: string): this {
    const whole = typeof value === "bigint" || Number.isSafeInteger(value);
    if (!whole || value < 0 || BigInt(value) >> BigInt(size * 8) !== 0n) {
      throw badInput("malformed", `the ${field} is ${value}, which ${size} bytes cannot hold`);
    }
    return this.bytes(Uint8Array.fromHex(value.toString(16).padStart(size * 2, "0")));
  }

  seconds(milliseconds: number, field: string): this {
    return this.uint(Math.floor(milliseconds / 1000), 4, field);
  }

  /** A length of `size` bytes, then the bytes. */
  sized(bytes: Uint8Array, size: number, field: string): this {
    return this.uint(bytes.length, size, `length of the ${field}`).bytes(bytes);
  }

  string(text: string, field: string): this {
    return this.sized(utf8(text), 1, field);
  }

  list<T>(items: readonly T[], field: string, write: (writer: ByteWriter, item: T) => void): this {
    this.uint(items.length, 1, `number of ${field}`);
    for (const item of items) write(this, item);
    return this;
  }

  finish(): Uint8Array {
    return concatBytes(this.#parts);
  }
}
