/**
 * One client's connection to the router's HTTP proxy. It is kept between requests, as Java opens
 * an I2P stream for each connection, and its sites take only 30 new streams a minute. It never
 * carries two sites, as i2pd gives all that follows a first request to that request's site.
 */
import { failed, type I2pError, messageOf } from "../../lib/errors.ts";
import type { Endpoint } from "../router/endpoint.ts";
import { Socket } from "./socket.ts";

export class RouterLink {
  readonly #endpoint: Endpoint;
  readonly #onTraffic: () => void;
  #socket: Socket | null = null;
  /** Set while the connection waits for a further request to this origin. */
  #keptFor: string | null = null;

  constructor(endpoint: Endpoint, onTraffic: () => void) {
    this.#endpoint = endpoint;
    this.#onTraffic = onTraffic;
  }

  /** The connection that was kept for the origin, if there is one. */
  takeKept(origin: string): Socket | null {
    if (this.#keptFor !== origin) return null;
    this.#keptFor = null;
    return this.#socket;
  }

  /**
   * Closes the current connection, and opens a new one to the router, or to `endpoint` if it is
   * given.
   */
  async open(endpoint: Endpoint = this.#endpoint): Promise<Socket> {
    this.close();
    const { hostname, port, text } = endpoint;
    try {
      return this.#socket = new Socket(await Deno.connect({ hostname, port }), this.#onTraffic);
    } catch (error) {
      if (endpoint !== this.#endpoint) {
        throw failed(
          "page_down",
          "the proxy cannot reach the book's page: open that without a proxy",
        );
      }
      throw failed(
        "proxy_down",
        `the router's HTTP proxy at ${text} cannot be reached: ${messageOf(error)}. ` +
          "Start the router, or give another --proxy",
      );
    }
  }

  /** Keeps the connection, until the router closes it or sends what nobody asked for. */
  keepFor(origin: string): void {
    const socket = this.#socket;
    if (!socket || socket.holdsBytes) return this.close();
    this.#keptFor = origin;
    socket.hasMore().then(() => {
      if (this.#socket === socket && this.#keptFor !== null) this.close();
    });
  }

  close(): void {
    this.#socket?.close();
    this.#socket = this.#keptFor = null;
  }
}

/**
 * The error for a close with no answer. i2pd does that if a site's tunnel is up and its web server
 * is not.
 */
export function siteIsSilent(): I2pError {
  return failed(
    "site_silent",
    "your router took the request, and closed the connection without an answer. " +
      "The site's web server may be down: try again later",
  );
}
