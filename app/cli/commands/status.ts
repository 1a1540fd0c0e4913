/** `status`. */
import { attempt, I2pError } from "../../../lib/errors.ts";
import { forCommand } from "../../advice.ts";
import {
  bookCheck,
  broken,
  type Check,
  feedsCheck,
  namesOpen,
  routerChecks,
} from "../../health/checks.ts";
import { ask, findServers, isPortTaken } from "../../system/running.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import type { Context } from "../context.ts";
import { DEFAULT_PORT } from "../flags.ts";
import type { Output } from "../print/output.ts";
import { wrapped } from "../print/wrap.ts";
import { type ServerSettings, serverSettings } from "../resolved_settings.ts";

export interface Status {
  readonly ok: boolean;
  readonly url: string | null;
  readonly proxy: string | null;
  readonly checks: readonly Check[];
}

function noServer(
  silent: I2pError | undefined,
  { port = DEFAULT_PORT, host, proxyPort }: ServerSettings,
): Check {
  if (silent?.code === "disk_full") {
    return broken("server", silent.message, "Make room on the disk");
  }
  if (silent) return broken("server", silent.message, "End that process, and run `i2pbook start`");
  const taken = isPortTaken(port, host)
    ? { key: "port", port }
    : proxyPort !== undefined && isPortTaken(proxyPort)
    ? { key: "proxy-port", port: proxyPort }
    : null;
  if (taken) {
    return broken(
      "server",
      `no server of this book runs, and another program has taken port ${taken.port}`,
      `End that program, or choose another port with \`i2pbook config ${taken.key} PORT\`. Then ` +
        "run `i2pbook start`",
    );
  }
  const mend = proxyPort === undefined ? "setup" : "start";
  return broken("server", "no server of this book runs", `Run \`i2pbook ${mend}\``);
}

function bookChecks(context: Context): Check[] {
  const checks = attempt(() => {
    using book = openBook(context);
    return [bookCheck(book), feedsCheck(book)];
  });
  if (!(checks instanceof I2pError)) return checks;
  return [broken("book", forCommand(checks), "`i2pbook check` may say more")];
}

/** A running server tries the router itself, as it may have been given flags. */
export async function statusOf(context: Context): Promise<Status> {
  const { servers: [server], silent } = await findServers(context.bookPath);
  const saved = attempt(() => serverSettings(context.bookPath));
  let chain = server && (await ask<{ checks: Check[] }>(server, "checks"))?.checks;
  if (saved instanceof I2pError) {
    const fault = broken("settings", saved.message, "Mend that, or no server can start");
    chain = [
      fault,
      ...chain ?? [broken("server", "no server of this book runs", "Mend the settings")],
    ];
  } else {
    chain ??= [
      noServer(silent, saved),
      ...await routerChecks(saved.router),
    ];
  }
  const [book, ...feeds] = bookChecks(context);
  const checks = [book, ...chain, ...feeds];
  return { ok: namesOpen(checks), url: server?.url ?? null, proxy: server?.proxy ?? null, checks };
}

export function printChecks(out: Output, checks: readonly Check[]): void {
  for (const { name, ok, detail } of checks) {
    const lead = `${ok ? "ok    " : "not ok"}  ${name.padEnd(12)}  `;
    for (const line of wrapped(out, detail, lead)) out.line(line, ok ? undefined : "red");
  }
  const first = checks.find(({ ok }) => !ok);
  if (!first) return;
  out.line();
  for (const line of wrapped(out, `${first.advice}.`)) out.line(line, "bold");
}

const status = command({
  usage: "status",
  summary: "check that names open, and say how to mend what is broken",
  details: "It tries the book, the server and the router. The router fetches nothing for that.",
  examples: ["status"],
  async run(context) {
    const { out } = context;
    const report = await statusOf(context);
    out.result(report, () => printChecks(out, report.checks));
    if (!report.ok) out.raise({ kind: "refused" });
  },
});

export default [status];
