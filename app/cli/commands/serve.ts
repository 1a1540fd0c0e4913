/** `serve`. */
import { IN_MEMORY } from "../../../db/mod.ts";
import { failed } from "../../../lib/errors.ts";
import { Access, keptToken } from "../../server/access.ts";
import { runServer } from "../../server/run.ts";
import { appendToLog } from "../../system/background.ts";
import { KeptText } from "../../system/beside_book.ts";
import { isConfined, replaceProcess } from "../../system/confinement.ts";
import { openBrowser } from "../../system/open_browser.ts";
import { ownCommand } from "../../system/own_command.ts";
import { findServers, hasPort } from "../../system/running.ts";
import type { ServerInfo } from "../../system/server_file.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import { DEFAULT_PORT, SERVE_FLAGS } from "../flags.ts";
import type { Output } from "../print/output.ts";
import { permissionsFor, serverSettings } from "../resolved_settings.ts";
import { givenToken, isShared, startWarnings } from "../sharing.ts";
import { onStopSignal } from "../signals.ts";

const PUBLIC_RATE_LIMIT = 120;

/** `token` is null unless it is to be shown. */
function printStart(
  out: Output,
  info: ServerInfo,
  token: string | null,
  routersProxy: string,
): void {
  const { url, pageUrl, proxy, sharedProxy, isPublic } = info;
  const printed = token ? { token, signIn: `${pageUrl ?? url}/?token=${token}` } : null;
  out.result({ url, pageUrl, ...printed, proxy: proxy ?? undefined }, () => {
    out.line(`Serving ${isPublic ? "the public names" : "the book"} at ${pageUrl ?? url}`);
    if (printed) out.line(`Sign in to edit it: ${printed.signIn}`);
    if (!proxy) return;
    out.line(`Set your browser's HTTP proxy to ${sharedProxy}. It speaks SOCKS too.`);
    out.line(`Requests go on to the router's proxy at ${routersProxy}.`);
    out.line("`i2pbook status` checks that the router answers, and that names open.");
  });
  out.flush();
}

const serve = command({
  usage: "serve",
  summary: "serve the page, the API, jump links and hosts.txt",
  details: "The token that allows edits is I2PBOOK_TOKEN, or else one that is kept beside the " +
    "book, and printed.",
  flags: {
    ...SERVE_FLAGS,
    unattended: { help: "print nothing, and write warnings to a log beside the book" },
    noLogFile: { help: "with --unattended, write them to standard error, as in a container" },
  },
  examples: ["serve --open --proxy-port 7691", "serve --public --update-every 12h"],
  async run({ out, bookPath }, _, { unattended = false, noLogFile, ...given }) {
    if (unattended && !noLogFile && bookPath !== IN_MEMORY) {
      out.divertNotes((text) => appendToLog(bookPath, text));
    }
    const flags = serverSettings(bookPath, given);
    const { router, port = DEFAULT_PORT } = flags;
    // The command that runs at login is fixed, and allows everything. If the settings now say
    // i2p-only, the process replaces itself with a copy that has fewer permissions.
    const permissions = unattended && !isConfined() && permissionsFor(flags);
    if (permissions) replaceProcess([...ownCommand(permissions), ...Deno.args]);
    const { servers: running } = await findServers(bookPath);
    const onPort = running.find((other) => hasPort(other, port));
    const isSameKind = (other: ServerInfo): boolean =>
      other.isUnattended && other.isPublic === Boolean(flags.public);
    if (unattended && (onPort || running.some(isSameKind))) {
      // Exits with status 0, or systemd or launchd would keep starting the server again.
      return out.note(`i2pbook: a server of this book runs already`);
    }
    if (onPort) {
      const cause = `a server of this book runs at ${onPort.url} already`;
      throw failed("listen_failed", `${cause}: use \`i2pbook open\`, or first \`i2pbook stop\``);
    }
    for (const warning of startWarnings(flags)) out.warn(warning);
    // Upgrades a book of an older format now, waiting up to a minute for the lock as any command
    // does. The server's own connection would wait only a second.
    openBook({ out, bookPath }).close();

    const ownToken = givenToken();
    const token = flags.public ? null : ownToken || keptToken(bookPath);
    const access = token === null ? null : new Access(token, new KeptText(bookPath, "sign-ins"), {
      pageUrl: flags.pageUrl,
      slowsGuesses: isShared(flags),
    });
    const stop = new AbortController();
    onStopSignal(() => stop.abort());
    await runServer({
      bookPath,
      host: flags.host ?? "127.0.0.1",
      port,
      pageUrl: flags.pageUrl,
      proxyPort: flags.proxyPort,
      proxyHost: flags.proxyHost,
      proxyAllow: flags.proxyAllow,
      teachesRouter: flags.teachRouter ?? false,
      jumpServices: flags.jumpService,
      access,
      router,
      rateLimit: flags.rateLimit ?? (flags.public ? PUBLIC_RATE_LIMIT : 0),
      updateEvery: flags.updateEvery,
      probeEvery: flags.probeEvery,
      logsRequests: flags.log ?? false,
      isUnattended: unattended,
      tell: (message) => out.note(message),
      warn: (message) => out.warn(message),
      signal: stop.signal,
      onStart(info): void {
        const url = info.pageUrl ?? info.url;
        if (unattended) return out.note(`serving at ${url}`);
        printStart(out, info, ownToken ? null : token, router.httpProxy.text);
        const link = (): string => access ? `${url}/?token=${access.issueTicket()}` : url;
        if (flags.open) openBrowser(link()).then((fault) => fault && out.warn(fault));
      },
    });
  },
});

export default [serve];
