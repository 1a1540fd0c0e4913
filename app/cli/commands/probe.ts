/** `probe`. */
import { AddressBook } from "../../../db/mod.ts";
import { badInput } from "../../../lib/errors.ts";
import { shortTime } from "../../../lib/time.ts";
import { describeProbe, type ProbeResult, probeSites } from "../../router/probe.ts";
import type { Context, RouterFlags } from "../context.ts";
import { routerOptions } from "../router_flags.ts";
import { onStopSignal } from "../signals.ts";

/** What shells expect of a command that Ctrl-C has ended. */
const INTERRUPTED = 130;

const STYLES = { up: "green", down: "red", unknown: "dim" } as const;

function lineOf({ name, b32, state, lastUp }: ProbeResult): string {
  const before = state !== "up" && lastUp ? `  (last up ${shortTime(lastUp)} UTC)` : "";
  return `${state.padEnd(7)}  ${name ?? b32 ?? "(no name)"}${before}`;
}

export async function probe(
  context: Context,
  names: string[],
  flags: RouterFlags & { all?: boolean },
): Promise<void> {
  const { out } = context;
  if ((names.length > 0) === Boolean(flags.all)) {
    throw badInput("bad_usage", "give some names, or --all for every public one");
  }
  using book = AddressBook.open(context.bookPath);
  const stop = new AbortController();
  onStopSignal(() => stop.abort());
  const report = await probeSites(book, {
    ...routerOptions(flags),
    names: flags.all ? undefined : names,
    signal: stop.signal,
    onResult(result) {
      out.result(result, () => out.line(lineOf(result), STYLES[result.state]));
      out.flush();
    },
    onProgress: (done, total) => out.progress(`Asked the router for ${done} of ${total} sites`),
  });
  for (const warning of report.warnings) out.warn(warning);
  if (report.error) return out.fail(report.error);
  if (stop.signal.aborted) {
    out.hint(`Stopped. Kept: ${describeProbe(report)}. --all starts with what was left.`);
    out.status = INTERRUPTED;
  } else if (flags.all && !context.hintIfEmpty(book)) out.hint(`${describeProbe(report)}.`);
}
