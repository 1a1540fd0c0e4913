/** Starting a server that has no terminal, and its log. */
import { dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { attempt, failed } from "../../lib/errors.ts";
import { isoTime } from "../../lib/time.ts";
import { fileInfo } from "../files/input.ts";
import { writing } from "../files/output.ts";
import { makeFolderFor, pathBeside, textIfAny } from "./beside_book.ts";
import { ownCommand, RUN_ENVIRONMENT } from "./own_command.ts";
import { findServers } from "./running.ts";
import type { RunningServer } from "./server_file.ts";

/** A log that has grown to this size is emptied. */
const LOG_BYTES = 256 * 1024;
/**
 * How long a server may take to start, in ms. It may wait a minute for the lock, to upgrade a book.
 */
const START_TIME = 90_000;
const POLL = 50;

export function appendToLog(bookPath: string, text: string): void {
  const path = pathBeside(bookPath, "log");
  const append = (fileInfo(path)?.size ?? 0) < LOG_BYTES;
  // There is nowhere left to say that the log cannot be written.
  attempt(() => {
    makeFolderFor(path);
    const line = `${isoTime(Date.now())} ${text}\n`;
    writing(path, () => Deno.writeTextFileSync(path, line, { append, mode: 0o600 }));
  });
}

export function unattendedCommand(bookPath: string, permissions?: readonly string[]): string[] {
  return [...ownCommand(permissions), "serve", "--unattended", "--db", resolve(bookPath)];
}

/** Starts a server that outlives this program and its terminal, and resolves once it answers. */
export async function startInBackground(
  bookPath: string,
  { isPublic, permissions }: { isPublic: boolean; permissions?: readonly string[] },
): Promise<RunningServer> {
  const log = pathBeside(bookPath, "log");
  // Creating the log tests that the folder can be written. Without its server file there, the
  // server could not be found.
  makeFolderFor(log);
  writing(log, () => Deno.writeTextFileSync(log, "", { append: true, mode: 0o600 }));
  const [program, ...args] = unattendedCommand(bookPath, permissions);
  const child = new Deno.Command(program, {
    args,
    cwd: dirname(log),
    env: RUN_ENVIRONMENT,
    stdin: "null",
    stdout: "null",
    stderr: "null",
    detached: true,
  }).spawn();
  let hasEnded = false;
  child.status.then(() => hasEnded = true);
  child.unref();
  for (const deadline = performance.now() + START_TIME; performance.now() < deadline;) {
    const wasOver = hasEnded;
    const { servers, silent } = await findServers(bookPath);
    const server = servers.find((one) => one.isUnattended && one.isPublic === isPublic);
    if (server) return server;
    if (silent?.code === "disk_full") throw silent;
    if (wasOver) {
      const [, cause] = /^\S+ i2pbook: (.*)\s*$(?![^])/m.exec(textIfAny(log) ?? "") ?? [];
      throw failed("start_failed", `the server did not start: ${cause ?? `see ${log}`}`);
    }
    await sleep(POLL);
  }
  throw failed("start_failed", `the server has not answered yet: see ${log}`);
}
