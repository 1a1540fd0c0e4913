/**
 * One worker thread writes the book and another does the slow reads, so that the main thread is
 * free to answer requests.
 */
import { AddressBook, IN_MEMORY } from "../../../db/mod.ts";
import { failed, refused } from "../../../lib/errors.ts";
import { LIMITS } from "../../../lib/limits.ts";
import type { ResolvedRouter } from "../../router/addresses.ts";
import { type Caller, type CallOptions, type Jobs, Thread } from "./calls.ts";
import type { READER_JOBS } from "./reader.ts";
import type { WRITER_JOBS } from "./writer.ts";

export interface Threads {
  readonly writer: Caller<typeof WRITER_JOBS>;
  readonly reader: Caller<typeof READER_JOBS>;
}

/**
 * A thread's jobs. They are imported on demand, so that only the thread that runs them loads them.
 */
export async function jobsOf(role: keyof Threads): Promise<Jobs> {
  if (role === "reader") return (await import("./reader.ts")).READER_JOBS;
  if (role === "writer") return (await import("./writer.ts")).WRITER_JOBS;
  throw new Error(`there is no role ${role}`);
}

export interface ThreadSetup {
  readonly role: keyof Threads;
  readonly path: string;
  readonly router: ResolvedRouter;
}

/**
 * Queues the calls on the main thread, and sends them one at a time. A call whose visitor has gone
 * can then be dropped before it starts.
 */
export function inTurns<Offered extends Jobs>(caller: Caller<Offered>): Caller<Offered> {
  const waiting = new Set<CallOptions>();
  let last: Promise<unknown> = Promise.resolve();
  return {
    async call(job, input, options = {}): Promise<never> {
      for (const other of waiting) if (other.signal?.aborted) waiting.delete(other);
      if (waiting.size >= LIMITS.waitingReads) {
        throw failed("server_busy", "too many searches are waiting: try again");
      }
      waiting.add(options);
      const turn = last.then(() => {
        waiting.delete(options);
        if (options.signal?.aborted) throw refused("visitor_gone", "nobody waits for this answer");
        return caller.call(job, input);
      });
      last = turn.catch(() => {});
      return await turn as never;
    },
  };
}

/**
 * Makes the writer and the reader. A book in memory cannot be shared, so its jobs run on the main
 * thread.
 */
export function threadsFor(
  book: AddressBook,
  router: ResolvedRouter,
): Threads & { close(): Promise<void> } {
  const { path } = book;
  if (path === IN_MEMORY) {
    const here = <Offered extends Jobs>(role: keyof Threads): Caller<Offered> => ({
      call: async (job, input, { progress = () => {}, signal } = {}) =>
        await (await jobsOf(role))[job](book, input, { router, progress, signal }) as never,
    });
    return { writer: here("writer"), reader: here("reader"), close: () => Promise.resolve() };
  }
  const setupOf = (role: keyof Threads): ThreadSetup => ({ role, path, router });
  const [writer, reader] = [new Thread(setupOf("writer")), new Thread(setupOf("reader"))];
  // The threads close in turn. If both closed at once, each might leave SQLite's -wal file for the
  // other to remove.
  return {
    writer,
    reader: inTurns(reader),
    close: () => writer.close().then(() => reader.close()),
  };
}
