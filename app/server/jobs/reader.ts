/** The jobs of the thread that only reads: lists, searches, the published feed and downloads. */
import { gzipSync } from "node:zlib";
import type { AddressBook, ExportOptions, NameFilter, Page, PageOptions } from "../../../db/mod.ts";
import { sha256 } from "../../../lib/crypto/hash.ts";
import { concatBytes, utf8 } from "../../../lib/encoding/bytes.ts";
import { chunksOf } from "../../../lib/encoding/chunks.ts";
import type { Jobs } from "./calls.ts";
import { listOf, viewOf } from "./name_list.ts";
import { overviewOf } from "./overview.ts";

/** An export, of the names that a search finds if `found` is given. */
export interface ExportRequest extends ExportOptions {
  readonly found?: {
    readonly isOwner: boolean;
    readonly text: string;
    readonly filter: NameFilter;
  };
}

export interface FeedText {
  /** The ETag is a hash of the feed's text, so a private edit does not change it. */
  readonly tag: string;
  readonly plain: Uint8Array[];
  readonly gzipped: Uint8Array[];
}

/** A feed is mostly random keys, so a higher level gains next to nothing. */
const GZIP_LEVEL = 1;

function exported(book: AddressBook, { found, ...options }: ExportRequest): Uint8Array[] {
  const names = found && viewOf(book, found.isOwner).names(found.text, found.filter);
  const pieces: Uint8Array[] = [];
  book.export((text) => pieces.push(utf8(text)), { ...options, names });
  return pieces;
}

/**
 * Cuts the bytes into copies, so that each piece can be moved to another thread and freed by
 * itself.
 */
function inPieces(bytes: Uint8Array): Uint8Array[] {
  return Array.from(chunksOf(bytes), (chunk) => new Uint8Array(chunk));
}

export const READER_JOBS = {
  list: listOf,

  overview: (book, _: null) => overviewOf(book),

  search(book, request: { isOwner: boolean; text: string; options: PageOptions }): Page {
    return viewOf(book, request.isOwner).search(request.text, request.options);
  },

  /** Builds a published feed. Null if its ETag is still `knownTag`. */
  feed(
    book,
    { request, knownTag }: { request: ExportRequest; knownTag?: string },
  ): FeedText | null {
    const plain = exported(book, request);
    const tag = sha256(...plain).toHex().slice(0, 32);
    if (tag === knownTag) return null;
    return { tag, plain, gzipped: inPieces(gzipSync(concatBytes(plain), { level: GZIP_LEVEL })) };
  },

  export: (book, request: ExportRequest) => ({ pieces: exported(book, request) }),

  backup: (book, _: null) => ({ pieces: inPieces(book.backupBytes()) }),
} satisfies Jobs;
