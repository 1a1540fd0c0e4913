/** Passes a body on as it came, and finds its end. */
import { type Framing, malformed, parseHeader, type RequestHead } from "./head.ts";
import { END_OF_LINE, type Socket } from "./socket.ts";

/**
 * A chunk's size line in a request. It is strict, so that we and the site cannot read it
 * differently.
 */
const STRICT_CHUNK_SIZE = /^([0-9a-f]{1,12})(?:[ \t]*;[\t -~]*)?\r\n$/i;
/** A chunk's size line in an answer, read as loosely as browsers read it. */
const CHUNK_SIZE = /^([0-9a-f]+)[ \t]*(?:;[^\r\n]*)?\r?\n$/i;

/**
 * How an answer's body has ended. `whole`: the connection can be used again. `last`: it must be
 * closed. `in doubt`: the body's end cannot be told, and its rest is still to be passed on.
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

/** Passes on a request's chunked body. Each size line and trailer is checked before it is sent. */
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

/** Passes on a request's body. If it is malformed, this throws before the bad line is sent. */
export async function copyRequestBody(
  from: Socket,
  to: Socket,
  framing: RequestHead["framing"],
): Promise<void> {
  if (framing === "chunked") await copyRequestChunks(from, to);
  else if (!await copy(from, to, framing)) throw cutOff();
}

/** Passes on an answer's chunked body unchanged, even if it is malformed, and says how it ended. */
async function copyAnswerChunks(from: Socket, to: Socket): Promise<AnswerEnd> {
  let end: AnswerEnd = "whole";
  /** Passes on one line and gives it, or "" if no whole line comes. */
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
 * Passes on the rest of an answer whose end cannot be told. If the browser sends another request,
 * it has found an end, and would take further bytes for the next answer. So the connection is
 * closed, and the browser repeats its request on a new one.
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
