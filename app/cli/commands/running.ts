/** `start`, `open` and `stop`. */
import { IN_MEMORY } from "../../../db/mod.ts";
import { badInput, failed, refused } from "../../../lib/errors.ts";
import { startInBackground } from "../../system/background.ts";
import { openBrowser } from "../../system/open_browser.ts";
import { ask, findServers, type RunningServer, stopServer } from "../../system/running.ts";
import { command } from "../command.ts";
import { routerOptions } from "../secrets.ts";
import { withSettings } from "../settings.ts";

/** Checked here too, so that a fault in them is told as such, and stops no running server. */
function checkSettings(bookPath: string): { isPublic: boolean } {
  if (bookPath === IN_MEMORY) {
    throw badInput("bad_usage", "a book in memory cannot be served in the background");
  }
  const settings = withSettings(bookPath, {});
  routerOptions(settings);
  return { isPublic: settings.public ?? false };
}

/** The book's server, which is started if none runs. A public one beside it does not count. */
export async function ensureServer(bookPath: string): Promise<RunningServer> {
  const [first] = await findServers(bookPath);
  if (first && !first.isPublic) return first;
  const { isPublic } = checkSettings(bookPath);
  return first && isPublic ? first : await startInBackground(bookPath);
}

/** Null if none runs in the background. One at a terminal has flags of its own, and is left. */
export async function restartServer(bookPath: string): Promise<RunningServer | null> {
  const old = (await findServers(bookPath)).find(({ isUnattended }) => isUnattended);
  if (!old) return null;
  checkSettings(bookPath);
  await stopServer(old);
  return await startInBackground(bookPath);
}

const start = command({
  usage: "start",
  summary: "start the server in the background, with the saved settings",
  flags: { again: { help: "stop and start the one in the background, and start no other" } },
  examples: ["start", "start --again"],
  async run({ out, bookPath }, _, { again }) {
    const server = await (again ? restartServer : ensureServer)(bookPath);
    if (!server) {
      const cause = "no server of this book runs in the background. `i2pbook start` starts one, " +
        "once any at a terminal is stopped";
      throw refused("not_running", cause);
    }
    const { url, proxy } = server;
    out.result({ url, proxy }, `Serving at ${url}${proxy ? `, with the proxy at ${proxy}` : ""}`);
  },
});

const open = command({
  usage: "open",
  summary: "open the page in the browser, signed in",
  details: "If no server runs, it starts one in the background.",
  flags: { print: { help: "print a link for one use, and open nothing" } },
  examples: ["open", "open --print"],
  async run({ out, bookPath }, _, { print }) {
    const server = await ensureServer(bookPath);
    const answer = await ask<{ ticket: string | null }>(server, "ticket");
    if (!answer) throw failed("server_silent", `the server at ${server.url} does not answer`);
    const url = answer.ticket ? `${server.url}/?token=${answer.ticket}` : server.url;
    const fault = print ? null : openBrowser(url);
    if (fault) out.warn(`${fault}. Open this link yourself`);
    if (print || fault) out.result({ url }, url);
    else out.result({ url: server.url }, `Opening ${server.url}`);
  },
});

const stop = command({
  usage: "stop",
  summary: "stop this book's server",
  examples: ["stop"],
  async run({ out, bookPath }) {
    const servers = await findServers(bookPath);
    if (servers.length === 0) throw refused("not_running", "no server of this book runs");
    for (const server of servers) {
      await stopServer(server);
      out.result({ stopped: true, url: server.url }, `Stopped the server at ${server.url}`);
    }
  },
});

export default [start, open, stop];
