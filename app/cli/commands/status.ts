/** `status`. */
import { attempt, I2pError } from "../../../lib/errors.ts";
import { forCommand } from "../../advice.ts";
import { broken, type Check, namesOpen, passed } from "../../health/check.ts";
import { I2P_ONLY_PENDING, noServerCheck, withBookChecks } from "../../health/checks.ts";
import { routerChecks } from "../../health/router_checks.ts";
import { ask, findServers } from "../../system/running.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import type { Context } from "../context.ts";
import { DEFAULT_PORT } from "../flags.ts";
import type { Output } from "../print/output.ts";
import { wrapped } from "../print/wrap.ts";
import { serverSettings } from "../resolved_settings.ts";
import { sharingNotes } from "../sharing.ts";

export interface Status {
  readonly ok: boolean;
  readonly url: string | null;
  readonly proxy: string | null;
  readonly checks: readonly Check[];
}

export async function statusOf(context: Context): Promise<Status> {
  const { servers: [server], silent } = await findServers(context.bookPath);
  const saved = attempt(() => serverSettings(context.bookPath));
  const answer = server && await ask<{ checks: Check[]; isI2pOnly?: boolean }>(server, "checks");
  let others = answer?.checks;
  if (saved instanceof I2pError) {
    const fault = broken("settings", saved.message, "Mend that, or no server can start");
    others = [
      fault,
      ...others ?? [broken("server", "no server of this book runs", "Mend the settings")],
    ];
  } else {
    others ??= [
      noServerCheck(silent, { port: DEFAULT_PORT, ...saved }),
      ...await routerChecks(saved.router),
    ];
    // The server may have got i2p-only from a variable, or at a terminal from a flag. So only a
    // saved "false" shows that it is to be turned off, and only for a server in the background.
    const isPending = answer?.isI2pOnly
      ? saved.i2pOnly === false && server.isUnattended
      : saved.i2pOnly;
    if (answer && isPending) {
      others = [...others.filter(({ name }) => name !== "i2p-only"), I2P_ONLY_PENDING];
    }
    others = [...others, ...sharingNotes(saved)];
  }
  const all = attempt(() => {
    using book = openBook(context);
    return withBookChecks(book, others);
  });
  const checks = all instanceof I2pError
    ? [broken("book", forCommand(all), "`i2pbook check` may say more"), ...others]
    : all;
  return { ok: namesOpen(checks), url: server?.url ?? null, proxy: server?.proxy ?? null, checks };
}

/** For a container's health check, which must not fail because the router is down. */
async function ownStatus(context: Context): Promise<Status> {
  const { servers: [server], silent } = await findServers(context.bookPath);
  using book = openBook(context);
  book.counts();
  const check = server
    ? passed("server", `it runs at ${server.pageUrl ?? server.url}, and its book can be read`)
    : noServerCheck(silent, { port: DEFAULT_PORT, ...serverSettings(context.bookPath) });
  return { ok: check.ok, url: server?.url ?? null, proxy: server?.proxy ?? null, checks: [check] };
}

export function printChecks(out: Output, checks: readonly Check[]): void {
  for (const { name, ok, detail, advice } of checks) {
    const isNote = ok && advice !== null;
    const lead = `${(isNote ? "note" : ok ? "ok" : "not ok").padEnd(6)}  ${name.padEnd(12)}  `;
    const style = isNote ? "yellow" : ok ? undefined : "red";
    const text = isNote ? `${detail}. ${advice}` : detail;
    for (const line of wrapped(out, text, lead)) out.line(line, style);
  }
}

function printFirstAdvice(out: Output, checks: readonly Check[]): void {
  const first = checks.find(({ ok }) => !ok);
  if (!first) return;
  out.line();
  for (const line of wrapped(out, `${first.advice}.`)) out.line(line, "bold");
}

const status = command({
  usage: "status",
  summary: "check that names open, and say how to mend what is broken",
  details: "It tries the book, the server and the router. The router fetches nothing for that.",
  flags: { serverOnly: { help: "check only that the server answers and the book can be read" } },
  examples: ["status"],
  async run(context, _, { serverOnly }) {
    const { out } = context;
    const report = await (serverOnly ? ownStatus : statusOf)(context);
    out.result(report, () => {
      printChecks(out, report.checks);
      printFirstAdvice(out, report.checks);
    });
    if (!report.ok) out.raise({ kind: "refused" });
  },
});

export default [status];
