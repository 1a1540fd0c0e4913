import { Gunzip, Inflate } from "fflate/browser";
import { badInput, type I2pError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { nodeZlib } from "../runtime.ts";
import { concatBytes, startsWith } from "./bytes.ts";
import { type Chunks, chunksOf } from "./chunks.ts";

/** Deflate grows at most a thousandfold, so small pushes keep a bomb's output small too. */
const PUSH_BYTES = 8 * 1024;

function damaged(what: string): I2pError {
  return badInput("damaged", `${what} is damaged or cut short`);
}

function* pump(stream: Gunzip | Inflate, chunks: Chunks, what: string): Chunks {
  const output: Uint8Array[] = [];
  stream.ondata = (data) => void output.push(data);
  const push = (piece: Uint8Array, last: boolean): Uint8Array[] => {
    try {
      stream.push(piece, last);
    } catch {
      throw damaged(what);
    }
    return output.splice(0);
  };
  for (const chunk of chunks) {
    for (const piece of chunksOf(chunk, PUSH_BYTES)) yield* push(piece, false);
  }
  yield* push(new Uint8Array(), true);
}

export function inflate(chunks: Chunks, what: string): Chunks {
  return pump(new Inflate(), chunks, what);
}

export function isGzip(head: Uint8Array): boolean {
  return startsWith(head, [0x1f, 0x8b]);
}

/** Unpacks gzip, and checks its checksum, which fflate does not. A bomb is refused early. */
export function* gunzip(chunks: Chunks): Chunks {
  const { crc32 } = nodeZlib();
  let read = 0, written = 0;
  let trailer: Uint8Array = new Uint8Array();
  // Of joined gzip files only the last is checked: fflate hides where the others end.
  let joined = false;
  let checksum = 0;
  const stream = new Gunzip();
  stream.onmember = () => void (joined = true);

  function* counted(): Chunks {
    for (const chunk of chunks) {
      read += chunk.length;
      trailer = concatBytes([trailer, chunk.subarray(-8)]).slice(-8);
      yield chunk;
    }
  }
  for (const data of pump(stream, counted(), "the gzip data")) {
    written += data.length;
    if (written > LIMITS.gzipFreeBytes + read * LIMITS.gzipRatio) {
      throw badInput("too_large", `the gzip data grows more than ${LIMITS.gzipRatio}-fold`);
    }
    if (data.length > 0) checksum = crc32(data, checksum);
    yield data;
  }
  const view = new DataView(trailer.buffer);
  if (
    read < 18 || (joined ? view.getUint32(4, true) > written : view.getUint32(0, true) !== checksum)
  ) {
    throw damaged("the gzip data");
  }
}
