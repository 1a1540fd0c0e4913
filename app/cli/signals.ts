import { fileInfo } from "../files/input.ts";
import { pause } from "../waiting.ts";
import type { Output } from "./print/output.ts";

/**
 * Calls `stop`, in place of ending the process, on Ctrl-C, on SIGTERM and when the terminal closes.
 */
export function onStopSignal(stop: () => void): void {
  Deno.addSignalListener("SIGINT", stop);
  if (Deno.build.os === "windows") return;
  Deno.addSignalListener("SIGTERM", stop);
  // nohup has SIGHUP ignored, which a listener would undo. Under nohup neither stream is a
  // terminal.
  if (Deno.stdout.isTerminal() || Deno.stderr.isTerminal()) Deno.addSignalListener("SIGHUP", stop);
}

/** The exit status that shells expect of a command that Ctrl-C has ended. */
export const INTERRUPTED = 130;

/** How long to wait for a pending signal to reach its listener, in milliseconds. */
const DELIVERY = 10;

/**
 * Runs `write` to its end even if Ctrl-C is pressed, so that no half-written output is left at
 * `path`. If `path` is a pipe or a device, which may block for ever, Ctrl-C acts at once.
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
