/** The listening socket. */
import { failed, messageOf } from "../../lib/errors.ts";
import type { Handler } from "./handler.ts";

export interface Listener {
  readonly address: Deno.NetAddr;
  /** Stops listening, and resolves once the requests under way have been answered. */
  stop(): Promise<void>;
}

const RETRY_INTERVAL = 250;

/**
 * Listens for HTTP. `Deno.serve` stops when the process has no files left, so this starts it again.
 */
export function listen(
  { hostname, port }: { hostname: string; port: number },
  handler: Handler,
  onFault: (message: string) => void,
): Listener {
  // The runtime's own report of a request that it cannot parse would log the query.
  const onError = () => new Response("bad request\n", { status: 400 });
  const start = (at: number) =>
    Deno.serve({ hostname, port: at, onListen: () => {}, onError }, handler);
  let server: Deno.HttpServer<Deno.NetAddr>;
  try {
    server = start(port);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    throw failed(
      "listen_failed",
      `cannot listen on ${hostname}:${port}: ${messageOf(error)}. See --port and --host`,
    );
  }
  const address = server.addr;
  let isStopped = false;
  let lastWarning = -Infinity;

  function recover(error: unknown): void {
    if (performance.now() - lastWarning > 60_000) {
      onFault(`no connection can be taken just now: ${messageOf(error)}`);
      lastWarning = performance.now();
    }
    setTimeout(() => {
      if (isStopped) return;
      try {
        server = start(address.port);
        server.finished.catch(recover);
      } catch (again) {
        recover(again);
      }
    }, RETRY_INTERVAL);
  }
  server.finished.catch(recover);

  return {
    address,
    async stop() {
      isStopped = true;
      await server.shutdown().catch(() => {});
    },
  };
}
