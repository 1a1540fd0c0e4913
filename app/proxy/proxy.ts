/** The browser's proxy. It stands in front of the router's, and only names the site. */
import { failed, messageOf } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import { failure, formatAnswer } from "./answers.ts";
import { Exchange, type ExchangeOptions } from "./exchange.ts";

export interface ProxyOptions extends ExchangeOptions {
  /** 0 picks a free one. */
  readonly port: number;
  readonly mostConnections?: number;
}

export interface BrowserProxy extends Disposable {
  /** `HOST:PORT`, for the browser's settings. */
  readonly address: string;
}

const LOOPBACK = "127.0.0.1";
/** How often connections are checked for idleness, and a failed accept is tried again, in ms. */
const TICK = 250;

function listen(port: number): Deno.TcpListener {
  try {
    return Deno.listen({ hostname: LOOPBACK, port });
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    throw failed(
      "listen_failed",
      `cannot listen on ${LOOPBACK}:${port}: ${messageOf(error)}. See --proxy-port`,
    );
  }
}

async function turnAway(connection: Deno.TcpConn): Promise<void> {
  const full = failed("proxy_full", "too many connections are open: try again");
  await connection.write(formatAnswer(failure(full))).catch(() => {});
  connection.close();
}

export function startProxy(options: ProxyOptions): BrowserProxy {
  const { mostConnections = LIMITS.proxyConnections } = options;
  const listener = listen(options.port);
  const open = new Set<Exchange>();
  let isStopped = false;

  const sweeper = setInterval(() => {
    const now = performance.now();
    for (const exchange of open) if (exchange.isOverdue(now)) exchange.close();
  }, TICK);

  async function acceptOne(): Promise<void> {
    const connection = await listener.accept();
    if (open.size >= mostConnections) return await turnAway(connection);
    const exchange = new Exchange(connection, options);
    open.add(exchange);
    exchange.run().finally(() => open.delete(exchange));
  }
  (async () => {
    while (!isStopped) {
      // It fails while the process has no files left.
      await acceptOne().catch(() =>
        isStopped || new Promise((resolve) => setTimeout(resolve, TICK))
      );
    }
  })();

  return {
    address: `${LOOPBACK}:${listener.addr.port}`,
    [Symbol.dispose](): void {
      isStopped = true;
      clearInterval(sweeper);
      listener.close();
      for (const exchange of open) exchange.close();
    },
  };
}
