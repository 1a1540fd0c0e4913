/** Streams of bytes, as the plain iterables that every reader of large input takes. */
import { tooLarge } from "../limits.ts";
import { concatBytes } from "./bytes.ts";

/** Bytes in pieces. A reader may keep a piece, so its maker must not reuse the memory. */
export type Chunks = Iterable<Uint8Array>;

/** Bytes that can be read at any place, such as an open file. */
export interface ByteSource {
  readonly size: number;
  /** It may put them in `room`, which is at least `length` long, in place of new memory. */
  read(offset: number, length: number, room?: Uint8Array): Uint8Array;
}

export const CHUNK_BYTES = 64 * 1024;

export function sourceOf(bytes: Uint8Array): ByteSource {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

export function sliceSource(source: ByteSource, start: number, size: number): ByteSource {
  return {
    size,
    read: (offset, length) =>
      source.read(start + offset, Math.max(0, Math.min(length, size - offset))),
  };
}

export function* chunksOf(input: Uint8Array | ByteSource, size = CHUNK_BYTES): Chunks {
  const source = input instanceof Uint8Array ? sourceOf(input) : input;
  for (let offset = 0; offset < source.size; offset += size) yield source.read(offset, size);
}

/** The one exception: each piece takes the memory of the last, for a reader that keeps none. */
export function* fleetingChunksOf(source: ByteSource): Chunks {
  const room = new Uint8Array(CHUNK_BYTES);
  for (let offset = 0; offset < source.size; offset += CHUNK_BYTES) {
    yield source.read(offset, CHUNK_BYTES, room);
  }
}

export function toChunks(input: Uint8Array | Chunks): Chunks {
  return input instanceof Uint8Array ? chunksOf(input) : input;
}

/** Takes items until `enough` says so, and returns them with the whole stream, unconsumed. */
export function peek<T>(items: Iterable<T>, enough: (item: T) => boolean): [T[], Iterable<T>] {
  const rest = items[Symbol.iterator]();
  const head: T[] = [];
  for (let next = rest.next(); !next.done; next = rest.next()) {
    head.push(next.value);
    if (enough(next.value)) break;
  }
  function* whole(): Iterable<T> {
    try {
      yield* head;
      yield* { [Symbol.iterator]: () => rest };
    } finally {
      rest.return?.();
    }
  }
  return [head, whole()];
}

/** At least the first `length` bytes, if there are so many, and the whole stream. */
export function peekBytes(chunks: Chunks, length: number): [Uint8Array, Chunks] {
  const [head, whole] = peek(chunks, (chunk) => (length -= chunk.length) <= 0);
  return [head.length === 1 ? head[0] : concatBytes(head), whole];
}

export function* limitBytes(chunks: Chunks, limit: number, what: string): Chunks {
  let size = 0;
  for (const chunk of chunks) {
    if ((size += chunk.length) > limit) throw tooLarge(what, limit);
    yield chunk;
  }
}

export function collectBytes(chunks: Chunks, limit: number, what: string): Uint8Array {
  return concatBytes([...limitBytes(chunks, limit, what)]);
}
