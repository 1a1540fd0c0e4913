/** A TCP connection with a read buffer. The proxy's `Socket` and the router's `Wire` build on it. */
import { Buffer } from "node:buffer";

const SMALL_READ = 16 * 1024;
/** For bodies, where fewer and larger reads are faster. */
const LARGE_READ = 512 * 1024;
const NOTHING = Buffer.alloc(0);

export class BufferedConnection {
  readonly #connection: Deno.TcpConn;
  readonly #onTraffic: () => void;
  #held: Buffer = NOTHING;
  #filling: Promise<boolean> | null = null;
  #space: Uint8Array | null = null;
  #isClosed = false;
  #hasLeft = false;
  #readError: unknown = null;

  /** `onTraffic` is called after each read or write that has moved bytes. */
  constructor(connection: Deno.TcpConn, onTraffic: () => void = () => {}) {
    this.#connection = connection;
    this.#onTraffic = onTraffic;
  }

  /** The bytes that have been read and not yet taken. Only `fill` adds to them. */
  get held(): Buffer {
    return this.#held;
  }

  get holdsBytes(): boolean {
    return this.#held.length > 0;
  }

  /** Whether a read has met the end of the connection. */
  get hasLeft(): boolean {
    return this.#hasLeft;
  }

  /** The error that a read has failed with, such as a reset. Null after a clean close. */
  get readError(): unknown {
    return this.#readError;
  }

  /** Reads more bytes into the buffer. False if the connection has ended or broken. */
  fill(): Promise<boolean> {
    return this.#filling ??= (async () => {
      const piece = await this.#read(Buffer.allocUnsafe(SMALL_READ));
      this.#filling = null;
      if (piece) this.#held = Buffer.concat([this.#held, piece]);
      return piece !== null;
    })();
  }

  /** Reads until `length` bytes are held. False if the connection ends first. */
  async fillTo(length: number): Promise<boolean> {
    while (this.#held.length < length) if (!await this.fill()) return false;
    return true;
  }

  /** Waits until a byte is held, and leaves it in the buffer. False if the connection ends first. */
  async hasMore(): Promise<boolean> {
    return this.holdsBytes || await this.fill();
  }

  /** Takes up to `most` bytes out of the buffer, without reading. */
  takeHeld(most: number): Uint8Array {
    const piece = this.#held.subarray(0, Math.min(most, this.#held.length));
    this.#held = this.#held.subarray(piece.length);
    return piece;
  }

  /** Up to `most` bytes, or null at the connection's end. The next call may overwrite them. */
  async take(most: number): Promise<Uint8Array | null> {
    await this.#filling;
    if (this.holdsBytes) return this.takeHeld(most);
    if (most < SMALL_READ) return await this.fill() ? this.take(most) : null;
    this.#space ??= Buffer.allocUnsafe(LARGE_READ);
    return await this.#read(this.#space.subarray(0, Math.min(most, LARGE_READ)));
  }

  /** A string is sent as Latin-1, one byte for each character. Throws if the peer has gone. */
  async write(data: Uint8Array | string): Promise<void> {
    const bytes = typeof data === "string" ? Buffer.from(data, "latin1") : data;
    for (let done = 0; done < bytes.length;) {
      done += await this.#connection.write(bytes.subarray(done));
      this.#onTraffic();
    }
  }

  /** Closes our sending side only. The peer may still answer. */
  async finish(): Promise<void> {
    if (!this.#isClosed) await this.#connection.closeWrite().catch(() => {});
  }

  close(): void {
    if (!this.#isClosed) this.#connection.close();
    this.#isClosed = true;
  }

  async #read(space: Uint8Array): Promise<Uint8Array | null> {
    const length = await this.#connection.read(space).catch((error) => {
      this.#readError = error;
      return null;
    });
    if (length === null) {
      this.#hasLeft = true;
      return null;
    }
    this.#onTraffic();
    return space.subarray(0, length);
  }
}
