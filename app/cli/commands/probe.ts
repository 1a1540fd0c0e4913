/** `probe`. */
import { badInput } from "../../../lib/errors.ts";
import { shortTime } from "../../../lib/time.ts";
import { describeProbe, type ProbeResult, probeSites } from "../../router/probe.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import { DURATION, ENDPOINT, I2CP, LOGIN_FLAGS } from "../flags.ts";
import { routerSettings } from "../resolved_settings.ts";
import { INTERRUPTED, onStopSignal } from "../signals.ts";

const STYLES = { up: "green", down: "red", unknown: "dim" } as const;

function lineOf({ name, b32, state, lastUp }: ProbeResult): string {
  const before = state !== "up" && lastUp ? `  (last up ${shortTime(lastUp)} UTC)` : "";
  return `${state.padEnd(7)}  ${name ?? b32 ?? "(no name)"}${before}`;
}

const probe = command({
  usage: "probe [name...]",
  summary: "ask the router which sites are up",
  details: "It asks for each site's LeaseSet, and never connects to a site. It needs I2CP.\n" +
    "Ctrl-C keeps what has been learnt.",
  flags: {
    all: { help: "every name but the private ones and encrypted sites" },
    i2cp: I2CP,
    sam: { ...ENDPOINT, help: "i2pd's SAM, for encrypted sites (default 127.0.0.1:7656)" },
    timeout: { ...DURATION, help: "how long the router may take for each site (default 90s)" },
    ...LOGIN_FLAGS,
  },
  examples: ["probe example.i2p", "probe --all"],
  async run(context, names, flags) {
    const { out } = context;
    if ((names.length > 0) === Boolean(flags.all)) {
      throw badInput("bad_usage", "give some names, or --all for every public one");
    }
    using book = openBook(context);
    const stop = new AbortController();
    onStopSignal(() => stop.abort());
    const print = (result: ProbeResult): void => {
      out.result(result, () => out.line(lineOf(result), STYLES[result.state]));
      out.flush();
    };
    // With --all, "unknown" rows are printed last, and only if the router has not failed: thousands
    // of them would bury its error.
    const unknown: ProbeResult[] = [];
    const report = await probeSites(book, {
      ...routerSettings(context.bookPath, flags),
      names: flags.all ? undefined : names,
      signal: stop.signal,
      onResult(result) {
        if (flags.all && !out.json && result.state === "unknown") unknown.push(result);
        else print(result);
      },
      onProgress: (done, total) => out.progress(`Asked the router for ${done} of ${total} sites`),
    });
    if (!report.error) unknown.forEach(print);
    for (const warning of report.warnings) {
      if (warning.code !== report.error?.code) out.warn(warning);
    }
    if (report.error) return out.fail(report.error);
    if (stop.signal.aborted) {
      out.hint(`Stopped. Kept: ${describeProbe(report)}. --all starts with what was left.`);
      out.status = INTERRUPTED;
    } else if (flags.all && !context.hintIfEmpty(book)) out.hint(`${describeProbe(report)}.`);
  },
});

export default [probe];
