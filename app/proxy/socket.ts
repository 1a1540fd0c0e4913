/** One side of the proxy: a TCP connection, read as lines or in pieces. */
import { Buffer } from "node:buffer";
import { badInput } from "../../lib/errors.ts";
import { LIMITS, tooLarge } from "../../lib/limits.ts";

const SMALL_READ = 16 * 1024;
/** For bodies, where fewer and larger reads are faster. */
const LARGE_READ = 512 * 1024;
const NOTHING = Buffer.alloc(0);

export const END_OF_HEAD = /\n\r?\n/;
export const END_OF_LINE = /\n/;

export class Socket {
  readonly #connection: Deno.TcpConn;
  readonly #onTraffic: () => void;
  /** What has been read and not yet taken. Only `fill` adds to it. */
  #held: Buffer = NOTHING;
  #filling: Promise<boolean> | null = null;
  #space: Uint8Array | null = null;
  #isClosed = false;
  #hasLeft = false;

  constructor(connection: Deno.TcpConn, onTraffic: () => void) {
    connection.setNoDelay(true);
    this.#connection = connection;
    this.#onTraffic = onTraffic;
  }

  get holdsBytes(): boolean {
    return this.#held.length > 0;
  }

  /** Whether a read has met the end of the connection. */
  get hasLeft(): boolean {
    return this.#hasLeft;
  }

  /** What is held, with a character for each byte. */
  peek(): string {
    return this.#held.toString("latin1");
  }

  /** Reads some more. False at the end, which a broken connection is too. */
  fill(): Promise<boolean> {
    return this.#filling ??= (async () => {
      const piece = await this.#read(Buffer.allocUnsafe(SMALL_READ));
      this.#filling = null;
      if (piece) this.#held = Buffer.concat([this.#held, piece]);
      return piece !== null;
    })();
  }

  /** Whether anything more comes. It takes nothing. */
  async hasMore(): Promise<boolean> {
    return this.holdsBytes || await this.fill();
  }

  /** The text up to and with `end`, which stays held. Null if the connection ends before. */
  async peekThrough(end: RegExp): Promise<string | null> {
    for (let searched = 0;;) {
      const found = end.exec(this.#held.toString("latin1", searched));
      const length = found ? searched + found.index + found[0].length : this.#held.length;
      if (length > LIMITS.proxyHeadBytes) {
        throw badInput("head_too_large", tooLarge("the head", LIMITS.proxyHeadBytes).message);
      }
      if (found) return this.#held.toString("latin1", 0, length);
      searched = Math.max(0, length - 2);
      if (!await this.fill()) return null;
    }
  }

  async takeThrough(end: RegExp): Promise<string | null> {
    const text = await this.peekThrough(end);
    if (text) this.#held = this.#held.subarray(text.length);
    return text;
  }

  /** It throws if the connection ends before. */
  async takeExactly(length: number): Promise<Uint8Array> {
    while (this.#held.length < length) {
      if (!await this.fill()) throw badInput("bad_request", "the request is cut off");
    }
    const bytes = this.#held.subarray(0, length);
    this.#held = this.#held.subarray(length);
    return bytes;
  }

  /** Up to `most` bytes, or null at the end. They are good until the next call. */
  async take(most: number): Promise<Uint8Array | null> {
    await this.#filling;
    if (this.#held.length === 0) {
      if (most < SMALL_READ) return await this.fill() ? this.take(most) : null;
      this.#space ??= Buffer.allocUnsafe(LARGE_READ);
      return await this.#read(this.#space.subarray(0, Math.min(most, LARGE_READ)));
    }
    const piece = this.#held.subarray(0, Math.min(most, this.#held.length));
    this.#held = this.#held.subarray(piece.length);
    return piece;
  }

  /** Text has a character for each byte. It throws if the other side has gone. */
  async write(data: Uint8Array | string): Promise<void> {
    const bytes = typeof data === "string" ? Buffer.from(data, "latin1") : data;
    for (let done = 0; done < bytes.length;) {
      done += await this.#connection.write(bytes.subarray(done));
      this.#onTraffic();
    }
  }

  /** Tells the other side that nothing more comes. It may still answer. */
  async finish(): Promise<void> {
    if (!this.#isClosed) await this.#connection.closeWrite().catch(() => {});
  }

  close(): void {
    if (!this.#isClosed) this.#connection.close();
    this.#isClosed = true;
  }

  async #read(space: Uint8Array): Promise<Uint8Array | null> {
    const length = await this.#connection.read(space).catch(() => null);
    if (length === null) {
      this.#hasLeft = true;
      return null;
    }
    this.#onTraffic();
    return space.subarray(0, length);
  }
}
