/** A browser or other program that has connected, with all that serving it takes. */
import type { I2pError } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import type { Endpoint } from "../router/endpoint.ts";
import type { RouterLogin } from "../router/login.ts";
import type { KnownHost } from "../router/known_host.ts";
import type { Naming } from "../router/naming.ts";
import { Deadline } from "./deadline.ts";
import type { PrivateNavigations } from "./private_names.ts";
import { RouterLink } from "./router_link.ts";
import { Socket } from "./socket.ts";

export interface ClientOptions {
  readonly naming: Naming;
  /** The router's HTTP proxy, where every request goes but those for the book's own page. */
  readonly router: Endpoint;
  /** For SOCKS programs, which cannot answer the router's request for a login themselves. */
  readonly login?: RouterLogin;
  /**
   * `pageUrl` is where browsers reach the book's own page, and `page` is where the server listens.
   */
  readonly pageUrl: string;
  readonly page?: Endpoint;
  /** Whether a host that the router would give to its outproxy is refused. */
  readonly isI2pOnly?: boolean;
  /** Runs before a request goes to a site that the book knows. */
  readonly prepare?: (site: KnownHost) => Promise<void>;
  /** Called when the router or the book fails. The error never has a site's name. */
  readonly onFault?: (error: I2pError) => void;
  /** Called for each request whose User-Agent is a browser's. */
  readonly onBrowser?: () => void;
  /** How long a request's head may take, and how long a connection may be idle, in milliseconds. */
  readonly headTime?: number;
  readonly idleTime?: number;
}

/** How long a client gets to read a last answer, in milliseconds. */
export const LINGER = 2000;

export class Client {
  readonly options: ClientOptions;
  readonly socket: Socket;
  readonly router: RouterLink;
  readonly deadline: Deadline;
  /** Shared by all of the proxy's clients. */
  readonly navigations: PrivateNavigations;

  constructor(connection: Deno.TcpConn, options: ClientOptions, navigations: PrivateNavigations) {
    this.navigations = navigations;
    const onTraffic = (): void => this.deadline.noteTraffic();
    this.options = options;
    this.deadline = new Deadline(options.idleTime ?? LIMITS.proxyIdleSeconds * 1000);
    this.socket = new Socket(connection, onTraffic);
    this.router = new RouterLink(options.router, onTraffic);
  }

  /** Starts the time that the client has for a whole request's head. */
  expectHead(): void {
    this.deadline.after(this.options.headTime ?? LIMITS.proxyHeadSeconds * 1000);
  }

  /**
   * If the client closes its side before the answer has come, closes our side to the router too.
   */
  async passOnLeaving(router: Socket): Promise<void> {
    if (await this.socket.hasMore()) return;
    this.deadline.whenIdle();
    await router.finish();
  }

  /**
   * Reads and drops what the client still sends, and then closes. Closing with unread bytes would
   * reset the connection, and the client could lose the last answer.
   */
  async hangUp(): Promise<void> {
    this.router.close();
    this.deadline.after(LINGER);
    await this.socket.finish();
    while (await this.socket.take(1024));
    this.close();
  }

  close(): void {
    this.socket.close();
    this.router.close();
  }
}
