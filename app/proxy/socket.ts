/** The proxy's connection to a client or to the router, read as HTTP heads, lines or bytes. */
import { badInput } from "../../lib/errors.ts";
import { LIMITS, tooLarge } from "../../lib/limits.ts";
import { BufferedConnection } from "../buffered_connection.ts";

export const END_OF_HEAD = /\n\r?\n/;
export const END_OF_LINE = /\n/;

export class Socket extends BufferedConnection {
  constructor(connection: Deno.TcpConn, onTraffic: () => void) {
    super(connection, onTraffic);
    connection.setNoDelay(true);
  }

  /** The held bytes as Latin-1 text, one character for each byte. */
  peek(): string {
    return this.held.toString("latin1");
  }

  /** The text up to and including `end`, left in the buffer. Null if the connection ends first. */
  async peekThrough(end: RegExp): Promise<string | null> {
    for (let searched = 0;;) {
      const found = end.exec(this.held.toString("latin1", searched));
      const length = found ? searched + found.index + found[0].length : this.held.length;
      if (length > LIMITS.proxyHeadBytes) {
        throw badInput("head_too_large", tooLarge("the head", LIMITS.proxyHeadBytes).message);
      }
      if (found) return this.held.toString("latin1", 0, length);
      searched = Math.max(0, length - 2);
      if (!await this.fill()) return null;
    }
  }

  async takeThrough(end: RegExp): Promise<string | null> {
    const text = await this.peekThrough(end);
    if (text) this.takeHeld(text.length);
    return text;
  }

  /** Throws if the connection ends before `length` bytes have come. */
  async takeExactly(length: number): Promise<Uint8Array> {
    if (!await this.fillTo(length)) throw badInput("bad_request", "the request is cut off");
    return this.takeHeld(length);
  }
}
