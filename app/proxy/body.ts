/** Passes a body on as it came, and finds its end. */
import { type Framing, malformed, parseHeader, type RequestHead } from "./head.ts";
import { END_OF_LINE, type Socket } from "./socket.ts";

/** A request's, which must have one reading only. */
const STRICT_CHUNK_SIZE = /^([0-9a-f]{1,12})(?:[ \t]*;[\t -~]*)?\r\n$/i;
/** An answer's, as browsers read it. */
const CHUNK_SIZE = /^([0-9a-f]+)[ \t]*(?:;[^\r\n]*)?\r?\n$/i;

/**
 * How an answer has ended. After `last` no other may follow it. `in doubt` is that its end cannot
 * be told, and the rest of it is still to be passed on.
 */
export type AnswerEnd = "whole" | "last" | "in doubt";

function cutOff(): Error {
  return malformed("its body is cut off");
}

/** Passes on `length` bytes, or with Infinity all until the end. False if fewer came. */
export async function copy(from: Socket, to: Socket, length: number): Promise<boolean> {
  for (let left = length; left > 0;) {
    const piece = await from.take(left);
    if (!piece) return false;
    await to.write(piece);
    left -= piece.length;
  }
  return true;
}

async function nextRequestLine(from: Socket): Promise<string> {
  const line = await from.takeThrough(END_OF_LINE);
  if (line === null) throw cutOff();
  if (!line.endsWith("\r\n")) throw malformed("its lines must end in CR LF");
  return line;
}

/** Each line is checked before it goes on. */
async function copyRequestChunks(from: Socket, to: Socket): Promise<void> {
  while (true) {
    const line = await nextRequestLine(from);
    const size = parseInt(STRICT_CHUNK_SIZE.exec(line)?.[1] ?? "", 16);
    if (Number.isNaN(size)) throw malformed("a chunk has no size");
    await to.write(line);
    if (size === 0) break;
    if (!await copy(from, to, size)) throw cutOff();
    if (await nextRequestLine(from) !== "\r\n") throw malformed("a chunk is longer than its size");
    await to.write("\r\n");
  }
  for (let trailer = ""; trailer !== "\r\n";) {
    trailer = await nextRequestLine(from);
    if (trailer !== "\r\n") parseHeader(trailer.slice(0, -2));
    await to.write(trailer);
  }
}

/** Throws if the body is malformed, and passes nothing of the fault on. */
export async function copyRequestBody(
  from: Socket,
  to: Socket,
  framing: RequestHead["framing"],
): Promise<void> {
  if (framing === "chunked") await copyRequestChunks(from, to);
  else if (!await copy(from, to, framing)) throw cutOff();
}

/** Each line goes on whatever it is. */
async function copyAnswerChunks(from: Socket, to: Socket): Promise<AnswerEnd> {
  let end: AnswerEnd = "whole";
  /** Empty if no line comes. */
  const passLine = async (): Promise<string> => {
    const line = await from.takeThrough(END_OF_LINE).catch(() => null) ?? "";
    await to.write(line);
    // Programs differ on a bare LF, so nothing may follow an answer that has one.
    if (!line.endsWith("\r\n")) end = "last";
    return line;
  };
  const isBlank = (line: string): boolean => line === "\r\n" || line === "\n";

  while (true) {
    const size = parseInt(CHUNK_SIZE.exec(await passLine())?.[1] ?? "", 16);
    if (!Number.isSafeInteger(size)) return "in doubt";
    if (size === 0) break;
    if (!await copy(from, to, size)) return "last";
    if (!isBlank(await passLine())) return "in doubt";
  }
  while (true) {
    const trailer = await passLine();
    if (trailer === "") return "in doubt";
    if (isBlank(trailer)) return end;
  }
}

export async function copyAnswerBody(
  from: Socket,
  to: Socket,
  framing: Framing,
): Promise<AnswerEnd> {
  if (framing === "in doubt") return framing;
  if (framing === "chunked") return await copyAnswerChunks(from, to);
  return await copy(from, to, framing === "close" ? Infinity : framing) ? "whole" : "last";
}

/**
 * Passes on the rest of an answer whose end cannot be told. A browser that has found an end sends
 * its next request, and must get no more of this site's bytes. It then asks on a new connection.
 */
export async function copyUntilNextRequest(
  router: Socket,
  client: Socket,
  requestEnded: Promise<void>,
): Promise<void> {
  // Some clients end a body with an empty line of their own.
  const hasRequest = (): boolean => !"\r\n".startsWith(client.peek());
  requestEnded.then(async () => {
    // The client has pipelined a request. It is not passed on, but this answer may still finish.
    if (hasRequest()) await router.finish();
    while (await client.fill()) if (hasRequest()) return router.close();
  });
  await copy(router, client, Infinity);
}
