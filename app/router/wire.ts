import { fromUtf8 } from "../../lib/encoding/bytes.ts";
import { failed, I2pError, messageOf, quote } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import { BufferedConnection } from "../buffered_connection.ts";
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

/** One connection to a router's SAM or I2CP, with one time limit for the whole conversation. */
export class Wire {
  readonly port: RouterPort;
  #connection?: BufferedConnection;
  /** Set once the other side has shown that it is a router. */
  greeted = false;
  /** Sent before the connection is closed, however the talk ends. */
  goodbye: Uint8Array | null = null;

  private constructor(port: RouterPort) {
    this.port = port;
  }

  /** Connects, runs `talk` and closes. `signal` aborts it before the `timeout`. */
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
      const { hostname, port: number } = port.endpoint;
      const connection = await Deno.connect({ hostname, port: number, signal: abort.signal });
      wire.#connection = new BufferedConnection(connection);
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

  /** The error for a refusal. `words` is the router's reason, in which our password is masked. */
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
    await this.#connection!.write(bytes);
  }

  async read(length: number): Promise<Uint8Array> {
    if (length > LIMITS.routerReplyBytes) throw this.nonsense("it is far too long");
    if (!await this.#connection!.fillTo(length)) throw this.#whyEnded();
    // A copy, as the held bytes are a Node `Buffer`, whose `slice` shares its memory.
    return new Uint8Array(this.#connection!.takeHeld(length));
  }

  async readLine(): Promise<string> {
    const connection = this.#connection!;
    while (!connection.held.includes(0x0a)) {
      if (connection.held.length > LIMITS.routerReplyBytes) {
        throw this.nonsense("its line does not end");
      }
      if (!await connection.fill()) throw this.#whyEnded();
    }
    return fromUtf8(await this.read(connection.held.indexOf(0x0a) + 1)).trim();
  }

  #whyEnded(): unknown {
    return this.#connection!.readError ??
      this.#failure("router_closed", "closed the connection without an answer");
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
