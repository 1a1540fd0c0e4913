/**
 * The file that each running server keeps beside its book, such as `book.db.7690.server`. It holds
 * a key that is good for that run alone. Commands send this key and not the token, so a program
 * that has taken a dead server's port learns nothing of use.
 */
import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import process from "node:process";
import { attempt, I2pError } from "../../lib/errors.ts";
import { listFolder } from "../files/input.ts";
import { writing } from "../files/output.ts";
import { bookFile, pathBeside, removeIfThere, textIfAny, writePrivately } from "./beside_book.ts";

export interface ServerInfo {
  /** Where this machine reaches it. */
  readonly url: string;
  /** Where browsers reach it, if that is set. */
  readonly pageUrl?: string;
  /** Where its proxy listens. */
  readonly proxy: string | null;
  /** Where other machines reach the proxy. Older releases do not write it. */
  readonly sharedProxy?: string;
  readonly isPublic: boolean;
  /** Whether it runs with no terminal, on the saved settings alone. */
  readonly isUnattended: boolean;
  readonly pid: number;
  /** The URL of the install that it runs from. */
  readonly program: string;
  /**
   * A command sends `key` with each request. The server answers with `id`, to show that it is this
   * server.
   */
  readonly key: string;
  readonly id: string;
}

export interface RunningServer extends ServerInfo {
  readonly filePath: string;
  /**
   * Whether the server holds a lock on its server file. Those of release 1.2.0 and before do not.
   */
  readonly isLocked?: boolean;
}

/** How often a server whose file could not be written tries again, in milliseconds. */
const RETRY_INTERVAL = 500;

/**
 * Writes the file and keeps it locked. The system frees the lock when the process ends, even by a
 * crash. Null if the write fails.
 */
function writeLocked(path: string, text: string): Deno.FsFile | null {
  const file = attempt(() => {
    writePrivately(path, text);
    return writing(path, () => Deno.openSync(path));
  });
  if (file instanceof I2pError) return null;
  // A shared lock, as on Windows an exclusive one would keep others from reading the server file.
  attempt(() => writing(path, () => file.lockSync(false)));
  return file;
}

/** Whether the process that left the server file still runs. True where that cannot be told. */
export function isAlive(
  { filePath, isLocked, pid }: Pick<RunningServer, "filePath" | "isLocked" | "pid">,
): boolean {
  try {
    if (isLocked) {
      using file = Deno.openSync(filePath);
      return !file.tryLockSync(true);
    }
    // Signal 0 only tests for the process. Without the permission, Deno would prompt for it.
    return Deno.permissions.querySync({ name: "run" }).state !== "granted" || process.kill(pid, 0);
  } catch (error) {
    return !["ENOENT", "ESRCH"].includes((error as { code: string }).code);
  }
}

/**
 * Keeps the server file there until it is disposed of. A full disk takes only an empty file, so the
 * server file is blank until there is room. A blank server file has no key, and `stopServers` stops
 * its server by removing it. A server whose folder cannot be written at all cannot be found
 * meanwhile.
 */
export function keepServerFile(
  bookPath: string,
  port: number,
  info: ServerInfo,
  stop: () => void,
): Disposable {
  const path = pathBeside(bookPath, `${port}.server`);
  const text = `${JSON.stringify({ ...info, isLocked: true })}\n`;
  let whole = writeLocked(path, text);
  const blank = whole ? null : writeLocked(path, "");
  const retry = whole ? undefined : setInterval(() => {
    if (blank && !existsSync(path)) return stop();
    whole = writeLocked(path, text);
    if (whole) clearInterval(retry);
  }, RETRY_INTERVAL);
  return {
    [Symbol.dispose](): void {
      clearInterval(retry);
      const isOwn = whole ? readServerFile(path)?.id === info.id : blank && textIfAny(path) === "";
      if (isOwn) attempt(() => removeIfThere(path));
      whole?.close();
      blank?.close();
    },
  };
}

export function readServerFile(filePath: string): RunningServer | null {
  try {
    const info: ServerInfo = JSON.parse(textIfAny(filePath) ?? "");
    return info.key && info.id && URL.canParse(info.url) ? { ...info, filePath } : null;
  } catch {
    return null;
  }
}

export function serverFilesOf(bookPath: string): string[] {
  const file = bookFile(bookPath);
  const [folder, book] = [dirname(file), basename(file)];
  const entries = attempt(() => listFolder(folder));
  return (entries instanceof I2pError ? [] : entries)
    .filter(({ name }) => name.startsWith(book) && /^\.\d+\.server$/.test(name.slice(book.length)))
    .map(({ name }) => join(folder, name));
}

/**
 * The servers that run with a blank server file. Only the port is known, so the URL has the usual
 * host.
 */
export function serversWithBlankFiles(bookPath: string): Pick<RunningServer, "filePath" | "url">[] {
  return serverFilesOf(bookPath)
    .filter((filePath) =>
      textIfAny(filePath) === "" && isAlive({ filePath, isLocked: true, pid: 0 })
    )
    .map((filePath) => ({ filePath, url: `http://127.0.0.1:${filePath.split(".").at(-2)}` }));
}
