/** /hosts.txt. */
import { gzipSync } from "node:zlib";
import type { AddressBook } from "../../db/address_book.ts";
import { sha256 } from "../../lib/crypto/hash.ts";
import { concatBytes, utf8 } from "../../lib/encoding/bytes.ts";
import { respond } from "./http.ts";

interface Edition {
  readonly body: Uint8Array;
  readonly tag: string;
  /** In whole seconds, as HTTP has it. */
  readonly modified: number;
  gzipped?: Uint8Array;
}

/**
 * The feed is held whole, as i2pd misreads a streamed one. Its validators follow its text, not
 * the book, or they would tell when a private name was changed.
 */
export class PublishedFeed {
  readonly #book: AddressBook;
  #version = "";
  #edition?: Edition;

  constructor(book: AddressBook) {
    this.#book = book;
  }

  respond(headers: Headers): Response {
    const edition = this.#current();
    const gzip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(
      headers.get("accept-encoding")?.replaceAll("-gzip", "") ?? "",
    );
    // i2pd knows these headers in exactly this case.
    const common = {
      "ETag": `"${edition.tag}${gzip ? "-gzip" : ""}"`,
      "Last-Modified": new Date(edition.modified).toUTCString(),
      // Without no-transform, the runtime would compress it as a stream.
      "Cache-Control": "no-cache, no-transform",
      "Vary": "Accept-Encoding",
    };
    const known = headers.get("if-none-match");
    const isFresh = known === null
      ? Date.parse(headers.get("if-modified-since") ?? "") >= edition.modified
      : known === "*" || known.includes(edition.tag);
    if (isFresh) return respond(null, 304, common);
    const body = gzip ? edition.gzipped ??= gzipSync(edition.body) : edition.body;
    return respond(body as Uint8Array<ArrayBuffer>, 200, {
      "Content-Type": "text/plain; charset=utf-8",
      "Content-Length": String(body.length),
      ...gzip && { "Content-Encoding": "gzip" },
      ...common,
    });
  }

  #current(): Edition {
    const version = this.#book.version;
    if (this.#edition && version === this.#version) return this.#edition;
    const pieces: Uint8Array[] = [];
    this.#book.export((text) => pieces.push(utf8(text)));
    const tag = sha256(...pieces).toHex().slice(0, 32);
    if (tag !== this.#edition?.tag) {
      // Two editions within a second must still differ for a reader that sends only the date.
      const modified = Math.max(
        Date.now() - Date.now() % 1000,
        (this.#edition?.modified ?? 0) + 1000,
      );
      this.#edition = { body: concatBytes(pieces), tag, modified };
    }
    this.#version = version;
    return this.#edition;
  }
}
