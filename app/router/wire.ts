import { concatBytes, fromUtf8 } from "../../lib/encoding/bytes.ts";
import { failed, I2pError, messageOf, quote } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import type { Endpoint } from "./endpoint.ts";
import { loginFailure, type RouterLogin } from "./login.ts";

const HOW_TO_ENABLE = {
  SAM: 'To turn SAM on: in Java I2P, start "SAM application bridge" under Configure Clients; ' +
    'in i2pd, set "enabled = true" under [sam] in i2pd.conf',
  I2CP: 'I2CP is on port 7654 in Java I2P; in i2pd, set "enabled = true" under [i2cp] in i2pd.conf',
};

export type Protocol = keyof typeof HOW_TO_ENABLE;

/** A router's SAM or I2CP. */
export interface RouterPort {
  readonly protocol: Protocol;
  readonly endpoint: Endpoint;
  readonly login?: RouterLogin;
}

/** No connection was made at all, so another port may be tried. */
export class NothingListens extends I2pError {}

/** One connection to a router, whose whole talk has one time limit. */
export class Wire {
  readonly port: RouterPort;
  #connection?: Deno.TcpConn;
  #buffer: Uint8Array = new Uint8Array();
  /** Set once the other side has shown that it is a router. */
  greeted = false;
  /** Sent before the connection is closed, however the talk ends. */
  goodbye: Uint8Array | null = null;

  private constructor(port: RouterPort) {
    this.port = port;
  }

  /** `signal` ends the talk before its time. */
  static async talk<T>(
    port: RouterPort,
    timeout: number,
    talk: (wire: Wire) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const wire = new Wire(port);
    const abort = new AbortController();
    const deadline = Promise.withResolvers<never>();
    const timer = setTimeout(() => {
      const code = wire.greeted ? "router_timeout" : "router_silent";
      deadline.reject(wire.#failure(code, `did not answer within ${timeout / 1000} s`));
    }, timeout);
    signal?.addEventListener("abort", () => deadline.reject(signal.reason), abort);
    const run = async (): Promise<T> => {
      const { endpoint } = port;
      wire.#connection = await Deno.connect({
        hostname: endpoint.hostname,
        port: endpoint.port,
        signal: abort.signal,
      });
      return await talk(wire);
    };
    try {
      return await Promise.race([run(), deadline.promise]);
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) throw error;
      if (!(error instanceof I2pError)) {
        const what = wire.#connection ? "broke off" : "cannot be reached";
        const failure = wire.#failure("router_unreachable", `${what}: ${messageOf(error)}`);
        throw wire.#connection
          ? failure
          : new NothingListens(failure.kind, failure.code, failure.message, failure.remedy);
      }
      throw error.kind === "input" ? wire.nonsense(error.message) : error;
    } finally {
      clearTimeout(timer);
      await wire.sayGoodbye();
      abort.abort();
      wire.#connection?.close();
    }
  }

  nonsense(cause: string): I2pError {
    return this.#failure("router_nonsense", `gave an answer that makes no sense (${cause})`);
  }

  /** `words` are the router's own. */
  declined(words: string): I2pError {
    const { login } = this.port;
    const cause = quote(login ? words.replaceAll(login.password, "…") : words);
    const isLogin = !this.greeted && /auth|password/i.test(words);
    const start = `${this.#place} declined: ${cause}`;
    return isLogin
      ? loginFailure("router_declined", start, login)
      : failed("router_declined", `${start}. Its log may say more`);
  }

  async sayGoodbye(): Promise<void> {
    const { goodbye } = this;
    this.goodbye = null;
    // The router may have closed first.
    if (goodbye) await this.write(goodbye).catch(() => {});
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      done += await this.#connection!.write(bytes.subarray(done));
    }
  }

  async read(length: number): Promise<Uint8Array> {
    if (length > LIMITS.routerReplyBytes) throw this.nonsense("it is far too long");
    while (this.#buffer.length < length) await this.#fill();
    const bytes = this.#buffer.subarray(0, length);
    this.#buffer = this.#buffer.subarray(length);
    return bytes;
  }

  async readLine(): Promise<string> {
    while (!this.#buffer.includes(0x0a)) {
      if (this.#buffer.length > LIMITS.routerReplyBytes) {
        throw this.nonsense("its line does not end");
      }
      await this.#fill();
    }
    return fromUtf8(await this.read(this.#buffer.indexOf(0x0a) + 1)).trim();
  }

  async #fill(): Promise<void> {
    const chunk = new Uint8Array(16_384);
    const length = await this.#connection!.read(chunk);
    if (length === null) {
      throw this.#failure("router_closed", "closed the connection without an answer");
    }
    this.#buffer = concatBytes([this.#buffer, chunk.subarray(0, length)]);
  }

  get #place(): string {
    return `the router's ${this.port.protocol} at ${this.port.endpoint.text}`;
  }

  #failure(code: string, what: string): I2pError {
    const { protocol } = this.port;
    const start = `${this.#place} ${what}`;
    return this.greeted
      ? failed(
        code,
        `${start}. ${protocol} is on, but the router may still be starting`,
        "more_time",
      )
      : failed(code, `${start}. ${HOW_TO_ENABLE[protocol]}`);
  }
}
