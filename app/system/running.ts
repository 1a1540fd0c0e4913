/** Finding, asking and stopping a book's running servers. */
import http from "node:http";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { failed, type I2pError } from "../../lib/errors.ts";
import { writing } from "../files/output.ts";
import { removeIfThere } from "./beside_book.ts";
import {
  isAlive,
  readServerFile,
  type RunningServer,
  serverFilesOf,
  type ServerInfo,
  serversWithBlankFiles,
} from "./server_file.ts";

export type Question = "hello" | "checks" | "ticket" | "slow-ticket" | "rival" | "stop";

/** How long a server that is stopping waits for a job such as a large import, in milliseconds. */
export const LAST_JOB_TIME = 60_000;

/**
 * Time limits in milliseconds. `answer` is long, as a server's checks wait for the router. `ifGone`
 * is for a server whose process seems to have ended.
 */
const TIMES = {
  hello: 3000,
  ifGone: 500,
  answer: 15_000,
  stop: LAST_JOB_TIME + 10_000,
  poll: 50,
};

/**
 * Sends a control request. Null if that server does not answer. `fetch` is not used, as it would
 * follow `HTTP_PROXY`.
 */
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

export function hasPort({ url, proxy }: ServerInfo, port: number): boolean {
  return [url, proxy].some((address) => address?.endsWith(`:${port}`));
}

export interface FoundServers {
  /** The servers that answer. One with a proxy comes first, and a public one last. */
  readonly servers: RunningServer[];
  /**
   * Set if a server's process runs, and its port takes a question but says nothing, or if its
   * server file is blank.
   */
  readonly silent: I2pError | undefined;
}

export async function findServers(bookPath: string): Promise<FoundServers> {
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
      const timeLimit = AbortSignal.timeout(isAlive(info) ? TIMES.hello : TIMES.ifGone);
      const cause = `the server does not answer. It started as process ${info.pid}`;
      if (await ask(info, "hello", timeLimit)) servers.push(info);
      else if (timeLimit.aborted && isAlive(info)) silent = failed("server_silent", cause);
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
 * Stops the server, and resolves once it has freed its ports and the book, and removed its server
 * file.
 */
export async function stopServer(server: RunningServer): Promise<void> {
  await ask(server, "stop");
  const hasEnded = (): boolean =>
    readServerFile(server.filePath)?.id !== server.id ||
    Boolean(server.isLocked && !isAlive(server));
  await waitForEnd(hasEnded, `end its process, ${server.pid}`);
}

/** Stops all of the book's servers, and gives their URLs. */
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
