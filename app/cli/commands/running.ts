/** `start`, `restart` and `stop`. */
import { IN_MEMORY } from "../../../db/mod.ts";
import { attempt, badInput, failed, I2pError, refused } from "../../../lib/errors.ts";
import { startInBackground } from "../../system/background.ts";
import {
  findServers,
  hasPort,
  isPortTaken,
  stopServer,
  stopServers,
} from "../../system/running.ts";
import type { RunningServer } from "../../system/server_file.ts";
import { command } from "../command.ts";
import type { Context } from "../context.ts";
import { DEFAULT_PORT } from "../flags.ts";
import { permissionsFor, type ServerSettings, serverSettings } from "../resolved_settings.ts";
import { startWarnings } from "../sharing.ts";

/**
 * Checks the settings before any server is started or stopped. A bad setting then gets its own
 * error, and `restart` does not stop a server that could not start again.
 */
function checkedSettings(
  bookPath: string,
): ServerSettings & { isPublic: boolean; permissions?: string[] } {
  if (bookPath === IN_MEMORY) {
    throw badInput("bad_usage", "a book in memory cannot be served in the background");
  }
  const settings = serverSettings(bookPath);
  return { ...settings, isPublic: settings.public ?? false, permissions: permissionsFor(settings) };
}

function checkCanListen(address: string): void {
  try {
    Deno.listen({ hostname: address.replace(/[[\]]/g, ""), port: 0 }).close();
  } catch {
    const cause = `${address} is no address of this machine, so the server goes on as it is`;
    throw failed("listen_failed", cause);
  }
}

/**
 * Gives the book's server, and starts it if none runs. A running public server counts only if the
 * settings ask for a public one.
 */
export async function ensureServer(bookPath: string): Promise<RunningServer> {
  const { servers: [first], silent } = await findServers(bookPath);
  if (first && !first.isPublic) return first;
  if (silent) throw silent;
  const settings = checkedSettings(bookPath);
  return first && settings.isPublic ? first : await startInBackground(bookPath, settings);
}

/**
 * Restarts the background server that this install has started, or gives null if there is none. A
 * server at a terminal is left alone, as its flags would be lost. So is another install's server,
 * as this install may be a trial that is about to be deleted.
 */
export async function restartServer(bookPath: string): Promise<RunningServer | null> {
  const { servers, silent } = await findServers(bookPath);
  const old = servers.find((one) => one.isUnattended && one.program === Deno.mainModule);
  if (!old && silent) throw silent;
  if (!old) return null;
  const settings = checkedSettings(bookPath);
  for (const address of [settings.host, settings.proxyHost]) if (address) checkCanListen(address);
  const taken = [settings.port ?? DEFAULT_PORT, settings.proxyPort]
    .find((port) => port && !hasPort(old, port) && isPortTaken(port));
  if (taken) {
    throw failed("listen_failed", `port ${taken} is taken, so the server goes on as it is`);
  }
  await stopServer(old);
  return await startInBackground(bookPath, settings);
}

function printStarted({ out, bookPath }: Context, server: RunningServer | null): void {
  if (!server) {
    const cause = "no server of this book runs in the background from this install. " +
      "`i2pbook stop` stops any other, and `i2pbook start` starts one";
    throw refused("not_running", cause);
  }
  const { url, pageUrl, proxy, sharedProxy = proxy } = server;
  const ofProxy = proxy ? `, with the proxy at ${sharedProxy}` : "";
  out.result({ url, pageUrl, proxy }, `Serving at ${pageUrl ?? url}${ofProxy}`);
  // The server itself can only write these to its log.
  const settings = attempt(() => serverSettings(bookPath));
  if (settings instanceof I2pError) return;
  for (const warning of startWarnings(settings)) out.warn(warning);
}

const start = command({
  usage: "start",
  summary: "start the server in the background, with the saved settings",
  flags: { again: { help: "stop and start the one in the background, and start no other" } },
  examples: ["start", "start --again"],
  async run(context, _, { again }) {
    printStarted(context, await (again ? restartServer : ensureServer)(context.bookPath));
  },
});

const restart = command({
  usage: "restart",
  summary: "stop and start the server, so that it reads its settings",
  details: "If none runs, it starts one in the background.",
  examples: ["restart"],
  async run(context) {
    const { bookPath } = context;
    const runs = (await findServers(bookPath)).servers.length > 0;
    printStarted(context, await (runs ? restartServer : ensureServer)(bookPath));
  },
});

const stop = command({
  usage: "stop",
  summary: "stop this book's server",
  examples: ["stop"],
  async run({ out, bookPath }) {
    const servers = await stopServers(bookPath);
    if (servers.length === 0) throw refused("not_running", "no server of this book runs");
    for (const server of servers) {
      out.result({ stopped: true, url: server.url }, `Stopped the server at ${server.url}`);
    }
  },
});

export default [start, restart, stop];
