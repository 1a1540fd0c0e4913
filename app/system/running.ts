/**
 * Finding, asking and stopping a book's servers. Each leaves a server file beside the book, with a
 * key that is good for its run alone. So no token goes to another program that has taken a dead
 * one's port.
 */
import { existsSync } from "node:fs";
import http from "node:http";
import { basename, dirname, join } from "node:path";
import process from "node:process";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { attempt, failed, I2pError } from "../../lib/errors.ts";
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
  readonly isPublic: boolean;
  /** Whether it runs with no terminal, on the saved settings alone. */
  readonly isUnattended: boolean;
  readonly pid: number;
  /** The URL of the install that it runs from. */
  readonly program: string;
  /** The asker sends `key`, and the server shows who it is with `id`. */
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

export type Question = "hello" | "checks" | "ticket" | "slow-ticket" | "rival" | "stop";

/** How long a server that is stopping waits for a job such as a large import, in milliseconds. */
export const LAST_JOB_TIME = 60_000;

/**
 * In milliseconds. The checks wait for the router. `ifGone` is for a server that seems to have
 * ended.
 */
const TIMES = {
  hello: 3000,
  ifGone: 500,
  answer: 15_000,
  stop: LAST_JOB_TIME + 10_000,
  poll: 50,
  retry: 500,
};

/** The system ends the lock when the process ends, even by a crash. Null if the write fails. */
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
function isAlive(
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
  }, TIMES.retry);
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

function readServerFile(filePath: string): RunningServer | null {
  try {
    const info: ServerInfo = JSON.parse(textIfAny(filePath) ?? "");
    return info.key && info.id && URL.canParse(info.url) ? { ...info, filePath } : null;
  } catch {
    return null;
  }
}

/** Null if that server does not answer. `fetch` is not used, as it would follow `HTTP_PROXY`. */
export async function ask<Answer>(
  server: ServerInfo,
  question: Question | `${Question}/${string}`,
  signal: AbortSignal = AbortSignal.timeout(TIMES.answer),
): Promise<Answer | null> {
  const answer = await new Promise<unknown>((resolve, reject) => {
    const options = {
      method: "POST",
      headers: { "I2pbook-Key": server.key },
      agent: false,
      signal,
    };
    http.request(`${server.url}/control/${question}`, options, (reply) => resolve(json(reply)))
      .on("error", reject).end();
  }).catch(() => null) as Answer & { id?: string } | null;
  return answer?.id === server.id ? answer : null;
}

/** A link that signs a browser in, once. Undefined if the server gives none. */
export async function signInLink(
  server: ServerInfo,
  kind: "ticket" | "slow-ticket",
): Promise<string | undefined> {
  const answer = await ask<{ ticket: string | null }>(server, kind);
  if (!answer) return undefined;
  const url = server.pageUrl ?? server.url;
  return answer.ticket ? `${url}/?token=${answer.ticket}` : url;
}

function serverFilesOf(bookPath: string): string[] {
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
function serversWithBlankFiles(bookPath: string): Pick<RunningServer, "filePath" | "url">[] {
  return serverFilesOf(bookPath)
    .filter((filePath) =>
      textIfAny(filePath) === "" && isAlive({ filePath, isLocked: true, pid: 0 })
    )
    .map((filePath) => ({ filePath, url: `http://127.0.0.1:${filePath.split(".").at(-2)}` }));
}

export function hasPort({ url, proxy }: ServerInfo, port: number): boolean {
  return [url, proxy].some((address) => address?.endsWith(`:${port}`));
}

export interface Survey {
  /** Those that answer. One with a proxy comes first, and a public one last. */
  readonly servers: RunningServer[];
  /**
   * Set if a server's process runs, and its port takes a question but says nothing, or if its
   * server file is blank.
   */
  readonly silent: I2pError | undefined;
}

export async function findServers(bookPath: string): Promise<Survey> {
  const servers: RunningServer[] = [];
  const [blank] = serversWithBlankFiles(bookPath);
  let silent: I2pError | undefined = blank &&
    failed(
      "disk_full",
      `the server runs at ${blank.url}, but the disk is full, so it can only be stopped until there is room`,
    );
  await Promise.all(
    serverFilesOf(bookPath).flatMap((path) => readServerFile(path) ?? []).map(async (info) => {
      // A server that seems to have ended is still asked, as it may run in a container.
      const patience = AbortSignal.timeout(isAlive(info) ? TIMES.hello : TIMES.ifGone);
      const cause = `the server does not answer. It started as process ${info.pid}`;
      if (await ask(info, "hello", patience)) servers.push(info);
      else if (patience.aborted && isAlive(info)) silent = failed("server_silent", cause);
    }),
  );
  const rank = ({ proxy, isPublic }: ServerInfo): number => proxy ? 0 : isPublic ? 2 : 1;
  return { servers: servers.sort((a, b) => rank(a) - rank(b) || a.pid - b.pid), silent };
}

async function waitForEnd(hasEnded: () => boolean, advice: string): Promise<void> {
  for (const deadline = performance.now() + TIMES.stop; !hasEnded(); await sleep(TIMES.poll)) {
    if (performance.now() > deadline) {
      throw failed("server_silent", `the server does not stop: ${advice}`);
    }
  }
}

/**
 * Ends once the server has let go of its ports and the book, after which it removes its server
 * file.
 */
export async function stopServer(server: RunningServer): Promise<void> {
  await ask(server, "stop");
  const hasEnded = (): boolean =>
    readServerFile(server.filePath)?.id !== server.id ||
    Boolean(server.isLocked && !isAlive(server));
  await waitForEnd(hasEnded, `end its process, ${server.pid}`);
}

/** Gives those that it has stopped. */
export async function stopServers(bookPath: string): Promise<Pick<ServerInfo, "url">[]> {
  const blanks = serversWithBlankFiles(bookPath);
  for (const { filePath, url } of blanks) {
    using file = writing(filePath, () => Deno.openSync(filePath));
    removeIfThere(filePath);
    await waitForEnd(() => file.tryLockSync(true), `end the process that listens at ${url}`);
  }
  const { servers, silent } = await findServers(bookPath);
  for (const server of servers) await stopServer(server);
  if (silent) throw silent;
  return [...blanks, ...servers];
}

export function isPortTaken(port: number, hostname = "127.0.0.1"): boolean {
  try {
    Deno.listen({ hostname, port }).close();
    return false;
  } catch (error) {
    return error instanceof Deno.errors.AddrInUse;
  }
}
