/** Passes a body on as it came, and finds its end. */
import { type Framing, malformed, parseHeader } from "./head.ts";
import { END_OF_LINE, type Socket } from "./socket.ts";

const CHUNK_SIZE = /^([0-9a-f]{1,12})(?:[ \t]*;[\t -~]*)?\r\n$/i;

function cutOff(): Error {
  return malformed("its body is cut off");
}

/** Passes on `length` bytes, or with Infinity all until the end. */
export async function copy(from: Socket, to: Socket, length: number): Promise<void> {
  for (let left = length; left > 0;) {
    const piece = await from.take(left);
    if (!piece && length === Infinity) return;
    if (!piece) throw cutOff();
    await to.write(piece);
    left -= piece.length;
  }
}

async function nextLine(from: Socket): Promise<string> {
  const line = await from.takeThrough(END_OF_LINE);
  if (line === null) throw cutOff();
  if (!line.endsWith("\r\n")) throw malformed("its lines must end in CR LF");
  return line;
}

/** Each line is checked before it goes on. */
async function copyChunks(from: Socket, to: Socket): Promise<void> {
  while (true) {
    const line = await nextLine(from);
    const size = parseInt(CHUNK_SIZE.exec(line)?.[1] ?? "", 16);
    if (Number.isNaN(size)) throw malformed("a chunk has no size");
    await to.write(line);
    if (size === 0) break;
    await copy(from, to, size);
    if (await nextLine(from) !== "\r\n") throw malformed("a chunk is longer than its size");
    await to.write("\r\n");
  }
  for (let trailer = ""; trailer !== "\r\n";) {
    trailer = await nextLine(from);
    if (trailer !== "\r\n") parseHeader(trailer.slice(0, -2));
    await to.write(trailer);
  }
}

export function copyBody(from: Socket, to: Socket, framing: Framing): Promise<void> {
  if (framing === "chunked") return copyChunks(from, to);
  return copy(from, to, framing === "close" ? Infinity : framing);
}
