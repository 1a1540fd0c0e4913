/** The pages and skip lists of Java I2P's blockfile: https://geti2p.net/spec/blockfile */
import { concatBytes, fromUtf8, startsWith, utf8 } from "../encoding/bytes.ts";
import { ByteReader } from "../encoding/reader.ts";
import { badInput, type I2pError } from "../errors.ts";

const MAGIC = [0x31, 0x41, 0xde, 0x49, 0x32, 0x50];
const PAGE_BYTES = 1024;
const META_INDEX_PAGE = 2;

export function isBlockfile(head: Uint8Array): boolean {
  return startsWith(head, MAGIC);
}

function damaged(cause: string): I2pError {
  return badInput("damaged", `the blockfile is damaged: ${cause}`);
}

/** Reads a blockfile's tables. Each page is read at most once, so a looping file ends. */
export class Blockfile {
  readonly #bytes: Uint8Array;
  readonly #seen = new Set<number>();
  readonly #tables = new Map<string, number>();

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    if (!isBlockfile(bytes) || bytes.length < PAGE_BYTES) throw damaged("it has no whole header");
    const [major, minor] = bytes.subarray(6);
    const header = new DataView(bytes.buffer, bytes.byteOffset);
    if (
      major !== 1 || minor < 1 || minor > 2 || minor === 2 && header.getUint32(24) !== PAGE_BYTES
    ) {
      throw badInput(
        "unsupported_version",
        `the blockfile has format ${major}.${minor}: only 1.1 and 1.2, with 1 KiB pages, are known`,
      );
    }
    for (const [name, page] of this.#skipList(META_INDEX_PAGE)) {
      this.#tables.set(name, new ByteReader(page).uint(4, "table's page"));
    }
  }

  /** A table's keys and values. It throws where the damage is, after all that came before. */
  table(name: string): Iterable<[string, Uint8Array]> {
    const page = this.#tables.get(name);
    return page === undefined ? [] : this.#skipList(page);
  }

  #page(number: number, magic: string): ByteReader {
    const page = this.#bytes.subarray((number - 1) * PAGE_BYTES, number * PAGE_BYTES);
    if (number < 1 || page.length < PAGE_BYTES) throw damaged(`page ${number} is missing`);
    if (this.#seen.has(number)) throw damaged(`its pages loop back to page ${number}`);
    if (!startsWith(page, utf8(magic))) throw damaged(`page ${number} is not a ${magic} page`);
    this.#seen.add(number);
    const reader = new ByteReader(page);
    reader.offset = magic.length;
    return reader;
  }

  *#skipList(first: number): Iterable<[string, Uint8Array]> {
    for (let span = this.#page(first, "SkipList").uint(4, "first span"); span !== 0;) {
      let page = this.#page(span, "Span");
      let continuation = page.uint(4, "continuation page");
      page.uint(4, "previous span");
      span = page.uint(4, "next span");
      page.uint(2, "most keys");

      const turn = (): void => {
        page = this.#page(continuation, "CONT");
        continuation = page.uint(4, "continuation page");
      };
      const take = (length: number): Uint8Array => {
        const parts = [];
        while (length > page.remaining) {
          length -= page.remaining;
          parts.push(page.bytes(page.remaining, "record"));
          turn();
        }
        return concatBytes([...parts, page.bytes(length, "record")]);
      };
      for (let count = page.uint(2, "number of keys"); count > 0; count--) {
        // The two lengths are never split across pages.
        if (page.remaining < 4) turn();
        const [keyLength, valueLength] = [page.uint(2, "key's length"), page.uint(2, "length")];
        yield [fromUtf8(take(keyLength)), take(valueLength)];
      }
    }
  }
}
