/** The thread that builds long answers: the published feed, and downloads. It only reads. */
import { gzipSync } from "node:zlib";
import type { AddressBook, ExportOptions, NameFilter } from "../../../db/mod.ts";
import { sha256 } from "../../../lib/crypto/hash.ts";
import { concatBytes, utf8 } from "../../../lib/encoding/bytes.ts";
import { chunksOf } from "../../../lib/encoding/chunks.ts";
import { answerCalls } from "./calls.ts";
import { bookAt, type BookSetup, viewOf, type WithBook } from "./book.ts";

/** An export, of the names that a search finds if `found` is given. */
export interface ExportRequest extends ExportOptions {
  readonly found?: {
    readonly isOwner: boolean;
    readonly text: string;
    readonly filter: NameFilter;
  };
}

export interface FeedText {
  /** It follows the text, and nothing else. */
  readonly tag: string;
  readonly plain: Uint8Array[];
  readonly gzipped: Uint8Array[];
}

export type BuilderJobs = {
  /** Null if the text still has the tag that is known. */
  feed(input: { request: ExportRequest; knownTag?: string }): Promise<FeedText | null>;
  export(request: ExportRequest): Promise<{ pieces: Uint8Array[] }>;
  backup(nothing: null): Promise<{ pieces: Uint8Array[] }>;
};

/** Keys are random, so a higher level gains next to nothing. */
const GZIP_LEVEL = 1;

function exported(book: AddressBook, { found, ...options }: ExportRequest): Uint8Array[] {
  const names = found && viewOf(book, found.isOwner).names(found.text, found.filter);
  const pieces: Uint8Array[] = [];
  book.export((text) => pieces.push(utf8(text)), { ...options, names });
  return pieces;
}

/** Copies, so that each piece can be moved to another thread, and let go of, by itself. */
function inPieces(bytes: Uint8Array): Uint8Array[] {
  return Array.from(chunksOf(bytes), (chunk) => new Uint8Array(chunk));
}

export function builderJobs(withBook: WithBook): BuilderJobs {
  return {
    feed: ({ request, knownTag }) =>
      withBook((book) => {
        const plain = exported(book, request);
        const tag = sha256(...plain).toHex().slice(0, 32);
        if (tag === knownTag) return null;
        const gzipped = gzipSync(concatBytes(plain), { level: GZIP_LEVEL });
        return { tag, plain, gzipped: inPieces(gzipped) };
      }),

    export: (request) => withBook((book) => ({ pieces: exported(book, request) })),

    backup: () => withBook((book) => ({ pieces: inPieces(book.backupBytes()) })),
  };
}

export function run(port: MessagePort, { path }: BookSetup): void {
  answerCalls(port, builderJobs(bookAt(path)));
}
