/**
 * The proxy for browsers and other programs. It puts addresses in place of the book's names, and
 * passes each request on to the router's proxy.
 */
import { failed, I2pError, messageOf } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import { isLoopbackAddress, reachableAt, withPort } from "../router/endpoint.ts";
import { pause } from "../waiting.ts";
import { allowing } from "./allowed_clients.ts";
import { failure, formatAnswer } from "./answers.ts";
import { Client, type ClientOptions } from "./client.ts";
import { PrivateNavigations } from "./private_names.ts";
import { serveHttp } from "./serve_http.ts";
import { serveSocks } from "./socks.ts";
import { isSocksVersion } from "./socks_messages.ts";

export interface ProxyOptions extends ClientOptions {
  /** 0 picks a free port. */
  readonly port: number;
  /** The address to listen on, and the subnets that may connect beside loopback. */
  readonly host?: string;
  readonly allowed?: readonly string[];
  readonly mostConnections?: number;
}

export interface BrowserProxy extends Disposable {
  /** `HOST:PORT`, for a browser on this machine. */
  readonly address: string;
}

/** How often connections are checked for idleness, and how long failing accepts pause, in ms. */
const TICK = 250;
/**
 * `accept` pauses after this many failures in a row. It fails once for each connection that was
 * reset while it waited, which needs no pause, and without end while the process has no files left.
 * The errors differ by system, so the count tells the two apart.
 */
const FAILURES_PER_PAUSE = 256;

function listen(hostname: string, port: number): Deno.TcpListener {
  try {
    return Deno.listen({ hostname, port });
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    throw failed(
      "listen_failed",
      `cannot listen on ${withPort(hostname, port)}: ${
        messageOf(error)
      }. See --proxy-port and --proxy-host`,
    );
  }
}

async function turnAway(connection: Deno.TcpConn): Promise<void> {
  const full = failed("proxy_full", "too many connections are open: try again");
  await connection.write(formatAnswer(failure(full))).catch(() => {});
  connection.close();
}

async function serveClient(client: Client): Promise<void> {
  const { socket } = client;
  try {
    client.expectHead();
    if (await socket.hasMore()) {
      await (isSocksVersion(socket.peek().charCodeAt(0)) ? serveSocks(client) : serveHttp(client));
    }
  } catch (error) {
    // Any other error is a bad request, a site that is down, or a side that has hung up.
    const isFault = error instanceof I2pError && error.kind === "environment";
    if (isFault && error.code !== "site_silent") client.options.onFault?.(error);
  }
  await client.hangUp();
}

export function startProxy(options: ProxyOptions): BrowserProxy {
  const { host = "127.0.0.1", allowed = [], mostConnections = LIMITS.proxyConnections } = options;
  const listener = listen(host, options.port);
  const isAllowed = isLoopbackAddress(host) ? () => true : allowing(allowed);
  const open = new Set<Client>();
  const navigations = new PrivateNavigations();
  let isStopped = false;

  const sweeper = setInterval(() => {
    const now = performance.now();
    for (const client of open) if (client.deadline.isPast(now)) client.close();
  }, TICK);

  async function acceptOne(): Promise<void> {
    const connection = await listener.accept();
    // This machine itself comes from its LAN address, if that is where it has connected to.
    const from = connection.remoteAddr.hostname;
    if (!isAllowed(from) && from !== connection.localAddr.hostname) return connection.close();
    if (open.size >= mostConnections) return await turnAway(connection);
    // Setting up a connection that has been reset may throw too.
    using onFailure = new DisposableStack();
    onFailure.use(connection);
    const client = new Client(connection, options, navigations);
    onFailure.move();
    open.add(client);
    serveClient(client).finally(() => open.delete(client));
  }
  (async () => {
    for (let failures = 0; !isStopped;) {
      failures = await acceptOne().then(() => 0, () => failures + 1);
      if (failures > 0 && failures % FAILURES_PER_PAUSE === 0) await pause(TICK);
    }
  })();

  return {
    address: reachableAt(host, listener.addr.port),
    [Symbol.dispose](): void {
      isStopped = true;
      clearInterval(sweeper);
      listener.close();
      for (const client of open) client.close();
    },
  };
}
