/** One browser connection: each request is named, and goes to the router on a connection of its own. */
import type { AddressBook } from "../../db/address_book.ts";
import { failed, I2pError, messageOf } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import type { Endpoint } from "../router/endpoint.ts";
import { failure, formatAnswer } from "./answers.ts";
import { copyBody } from "./body.ts";
import {
  endsConnection,
  formatRequestHead,
  parseRequestHead,
  parseResponseHead,
  type RequestHead,
  type ResponseHead,
  valuesOf,
} from "./head.ts";
import { answerJump, isJump } from "./jump_links.ts";
import { type KnownHost, nameSite } from "./request_names.ts";
import { END_OF_HEAD, Socket } from "./socket.ts";
import { tunnel } from "./tunnel.ts";

export interface ExchangeOptions {
  readonly book: AddressBook;
  /** The router's HTTP proxy: the only place that a request goes. */
  readonly router: Endpoint;
  /** Where the book's own page is served. */
  readonly pageUrl: string;
  /** Runs before a request goes to a site that the book knows. */
  readonly prepare?: (site: KnownHost) => Promise<void>;
  /** In milliseconds. */
  readonly headTime?: number;
  readonly idleTime?: number;
}

const SWITCHING_PROTOCOLS = 101;
/** How long the browser gets to read a last answer, in milliseconds. */
const LINGER = 2000;

export class Exchange {
  readonly #options: ExchangeOptions;
  readonly #browser: Socket;
  #router: Socket | null = null;
  #deadline = 0;
  /** While this is set, only whole heads count as progress, and not single bytes. */
  #isOnTheClock = false;
  #hasAnswered = false;

  constructor(connection: Deno.TcpConn, options: ExchangeOptions) {
    this.#options = options;
    this.#browser = new Socket(connection, () => this.#noteActivity());
    this.#noteActivity();
  }

  isOverdue(now: number): boolean {
    return now > this.#deadline;
  }

  close(): void {
    this.#browser.close();
    this.#router?.close();
  }

  async run(): Promise<void> {
    try {
      while (await this.#serveOne());
    } catch (error) {
      // Any other error is a side that has hung up.
      if (error instanceof I2pError && !this.#hasAnswered) {
        await this.#browser.write(formatAnswer(failure(error))).catch(() => {});
      }
    }
    await this.#hangUp();
  }

  #noteActivity(): void {
    const { idleTime = LIMITS.proxyIdleSeconds * 1000 } = this.#options;
    if (!this.#isOnTheClock) this.#deadline = performance.now() + idleTime;
  }

  #setClock(time: number | null): void {
    this.#isOnTheClock = time !== null;
    if (time === null) this.#noteActivity();
    else this.#deadline = performance.now() + time;
  }

  /** Closing with bytes unread would reset the connection, and could take the last answer along. */
  async #hangUp(): Promise<void> {
    this.#router?.close();
    this.#setClock(LINGER);
    await this.#browser.finish();
    while (await this.#browser.take(1024));
    this.close();
  }

  /** True if the connection can take another request. */
  async #serveOne(): Promise<boolean> {
    const { book, pageUrl, prepare, headTime = LIMITS.proxyHeadSeconds * 1000 } = this.#options;
    this.#hasAnswered = false;
    this.#setClock(headTime);
    const head = await this.#browser.takeThrough(END_OF_HEAD);
    if (head === null) return false;
    this.#setClock(null);
    // Some clients end a body with an empty line of their own.
    const asked = parseRequestHead(head.replace(/^\r\n/, ""));
    if (isJump(asked)) {
      await this.#browser.write(formatAnswer(answerJump(book, asked, pageUrl), asked.method));
      return false;
    }
    const { request, site } = nameSite(book, asked);
    if (site) await prepare?.(site);
    using router = this.#router = await this.#connect();
    return await this.#forward(request, site, router);
  }

  /** A router takes all that follows a first request for that site's, so none is used twice. */
  async #connect(): Promise<Socket> {
    const { hostname, port, text } = this.#options.router;
    try {
      return new Socket(await Deno.connect({ hostname, port }), () => this.#noteActivity());
    } catch (error) {
      const cause = `the router's HTTP proxy at ${text} cannot be reached: ${messageOf(error)}`;
      throw failed(
        "proxy_down",
        `${cause}. Start the router, or give i2pbook serve another --proxy`,
      );
    }
  }

  async #forward(request: RequestHead, site: KnownHost | null, router: Socket): Promise<boolean> {
    const browser = this.#browser;
    let isSent = false;
    let fault: unknown;
    // The answer may start before the body has ended, so the two run side by side.
    const send = async (): Promise<void> => {
      await router.write(formatRequestHead(request));
      await copyBody(browser, router, request.framing);
      isSent = true;
      if (!await browser.hasMore()) await router.finish();
    };
    send().catch((error) => {
      // A router that has stopped reading may still have an answer.
      if (!(error instanceof I2pError)) return;
      fault = error;
      router.close();
    });

    const response = await this.#passHead(router, request.method);
    if (!response) {
      throw fault ??
        failed("proxy_down", "the router's HTTP proxy closed the connection without an answer");
    }
    const { status, framing, isLast } = response;
    const isTunnel = request.method === "CONNECT"
      ? status >= 200 && status < 300
      : status === SWITCHING_PROTOCOLS && valuesOf(request.headers, "upgrade").length > 0;
    if (isTunnel && isSent) await tunnel(this.#options.book, browser, router, site);
    if (isTunnel || status === SWITCHING_PROTOCOLS) return false;
    await copyBody(router, browser, framing);
    return isSent && !isLast && !endsConnection(request.headers, request.version);
  }

  /** Passes on the answer's head, after any interim ones. Null if the router sends nothing. */
  async #passHead(router: Socket, method: string): Promise<ResponseHead | null> {
    while (await router.hasMore()) {
      this.#hasAnswered = true;
      const text = await router.takeThrough(END_OF_HEAD).catch(() => null);
      if (text === null) return { status: 0, framing: "close", isLast: true };
      const response = parseResponseHead(text, method);
      await this.#browser.write(text);
      const isInterim = response.status >= 100 && response.status < 200;
      if (!isInterim || response.status === SWITCHING_PROTOCOLS) return response;
    }
    return null;
  }
}
