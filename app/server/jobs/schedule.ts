/** Work that the server repeats. */
import { describeFeedResult } from "../../../db/mod.ts";
import { someOf } from "../../../lib/encoding/text.ts";
import { type ErrorReport, failed, I2pError, messageOf, report } from "../../../lib/errors.ts";
import { isoTime } from "../../../lib/time.ts";
import { forCommand } from "../../advice.ts";
import { describeProbe } from "../../router/probe.ts";
import { pause } from "../../waiting.ts";
import type { FullProbe } from "./full_probe.ts";
import type { Threads } from "./threads.ts";

/** The wait before a failed run is tried again, in ms. It doubles after each further failure. */
const FIRST_RETRY = 15_000;
const UPDATE_POLL = 200;
const CLOCK_POLL = 1000;

/** What the owner is told of a schedule. */
export interface ScheduleState {
  /** When the next run starts. Null during a run. */
  next: string | null;
  /** Why the last run failed, if it did. */
  failure: ErrorReport & { readonly time: string } | null;
}

/** One run. `isRetry` asks it to do only what failed. It throws if anything fails. */
export type Run = (isRetry: boolean) => Promise<void>;

export interface ScheduleOptions {
  readonly every: number;
  readonly onFailure: (message: string) => void;
  readonly sleep?: typeof sleepFor;
}

/**
 * Timers stand still while the machine sleeps, so this waits in short steps and reads the wall clock
 * after each. A clock that is set back does not lengthen the wait: `onSetBack` gets what is left.
 */
async function sleepFor(milliseconds: number, onSetBack: (left: number) => void): Promise<void> {
  for (let left = milliseconds; left > 0;) {
    const [before, step] = [Date.now(), Math.min(left, CLOCK_POLL)];
    await pause(step);
    const passed = Date.now() - before;
    left -= Math.max(passed, step);
    if (passed < 0) onSetBack(left);
  }
}

/**
 * Runs now, and then for ever. Each wait is shortened at random by up to a tenth, so that a feed's
 * host cannot recognise a user by the timing.
 */
export function repeat(run: Run, options: ScheduleOptions): Readonly<ScheduleState> {
  const { every, onFailure, sleep = sleepFor } = options;
  const state: ScheduleState = { next: null, failure: null };

  async function runOnce(isRetry: boolean): Promise<void> {
    state.next = null;
    try {
      await run(isRetry);
      state.failure = null;
    } catch (error) {
      const cause = error instanceof I2pError ? error : failed("run_failed", messageOf(error));
      state.failure = { time: isoTime(Date.now()), ...report(cause) };
      onFailure(forCommand(cause));
    }
  }

  function rest(longest: number): Promise<void> {
    const wait = longest * (1 - Math.random() / 10);
    const announce = (left: number): void => void (state.next = isoTime(Date.now() + left));
    announce(wait);
    return sleep(wait, announce);
  }

  (async () => {
    for (let retry = FIRST_RETRY;;) {
      await runOnce(false);
      let left = every;
      for (; state.failure && retry < left; retry *= 2) {
        const before = Date.now();
        await rest(retry);
        // If the machine has slept meanwhile, the next whole run may be due in place of the retry.
        left -= Math.max(retry, Date.now() - before);
        if (left > 0) await runOnce(true);
      }
      if (!state.failure) retry = FIRST_RETRY;
      await rest(left);
    }
  })();
  return state;
}

/** Updates the feeds. `tell` gets each one's result. */
export function updating({ writer }: Threads, tell: (message: string) => void): Run {
  let due: string[] | undefined;
  return async (isRetry) => {
    if (!isRetry) due = undefined;
    const feeds = await writer.call("scheduledUpdate", due);
    for (const feed of feeds) tell(`${feed.url}: ${describeFeedResult(feed, forCommand)}`);
    due = feeds.filter(({ error }) => error).map(({ url }) => url);
    if (due.length > 0) throw new Error(`${someOf(due)} could not be fetched or read`);
  };
}

/** Probes the public names. A router that has only just started finds nothing, which is a failure. */
export function probing(
  { writer, fullProbe }: Threads & { fullProbe: FullProbe },
  tell: (message: string) => void,
  updates?: Readonly<ScheduleState>,
): Run {
  return async () => {
    // An update that is under way may bring a new book its first names.
    while (updates && updates.next === null) await pause(UPDATE_POLL);
    const { report } = await fullProbe.run((options) =>
      writer.call("scheduledProbe", null, options)
    );
    tell(`probed: ${describeProbe(report)}`);
    // The user has stopped the probe. Counted as a failure, it would start again in a few seconds.
    if (report.isStopped) return;
    const [warning] = report.up + report.down === 0 ? report.warnings : [];
    if (warning) throw new Error(warning.message);
    const hasNoNames = report.up + report.down + report.unknown === 0;
    if (hasNoNames && updates?.failure) throw new Error("the feeds have brought no names yet");
  };
}
