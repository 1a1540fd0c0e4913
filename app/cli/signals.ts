import { fileInfo } from "../files/input.ts";
import { pause } from "../waiting.ts";
import type { Output } from "./print/output.ts";

/** Calls `stop` on Ctrl-C, on SIGTERM and when the terminal closes. None then ends the process. */
export function onStopSignal(stop: () => void): void {
  Deno.addSignalListener("SIGINT", stop);
  if (Deno.build.os === "windows") return;
  Deno.addSignalListener("SIGTERM", stop);
  // Under nohup neither is a terminal, and a listener would undo its ignoring of the signal.
  if (Deno.stdout.isTerminal() || Deno.stderr.isTerminal()) Deno.addSignalListener("SIGHUP", stop);
}

/** What shells expect of a command that Ctrl-C has ended. */
export const INTERRUPTED = 130;

/** A signal has reached its listener after so many milliseconds. */
const DELIVERY = 10;

/**
 * Writes to `path` with Ctrl-C put off until that has ended, as it would leave a part of the output
 * behind. A pipe or a device may wait for ever, so there it acts at once.
 */
export async function finishingFirst<T>(out: Output, path: string, write: () => T): Promise<T> {
  const there = fileInfo(path);
  if (there && !there.isFile && !there.isDirectory) return write();
  onStopSignal(() => {
    out.hint("Stopped, once what was being written was whole.");
    out.status = INTERRUPTED;
  });
  const result = write();
  await pause(DELIVERY);
  return result;
}
