/** The entry of the server's two threads. It runs the jobs that `Thread` calls for. */
import { getHeapStatistics } from "node:v8";
import { parentPort, workerData } from "node:worker_threads";
import { AddressBook, ImportError } from "../db/mod.ts";
import { asI2pError, failed, messageOf, report } from "../lib/errors.ts";
import {
  type Abort,
  buffersIn,
  type Call,
  type Close,
  type Failure,
  type InSet,
  type Reply,
} from "./server/jobs/calls.ts";
import { jobsOf, type ThreadSetup } from "./server/jobs/threads.ts";
import { tidyMemory } from "./system/memory.ts";

/** While a job waits for another program's write, the jobs behind it wait too. */
const BUSY_TIMEOUT = 10_000;
const HEAP_CHECK_INTERVAL = 500;

const { role, path, router } = workerData as ThreadSetup;
const reply = (message: Reply, moved: ArrayBuffer[] = []) =>
  parentPort!.postMessage(message, moved);

const loading = jobsOf(role);
// A failure to load the jobs goes to the main thread. Uncaught, it would be printed with its stack.
loading.catch((error) => reply({ fatal: messageOf(error) }));

/**
 * Unused connections to the book. Overlapping jobs each get their own, so that a job can tell which
 * step in the history it has made.
 */
const idleBooks: AddressBook[] = [];
const allBooks = new DisposableStack();

function takeBook(): AddressBook {
  if (allBooks.disposed) throw failed("book_closed", "the book has been closed");
  return idleBooks.pop() ?? allBooks.use(AddressBook.open(path, { busyTimeout: BUSY_TIMEOUT }));
}

function failureOf(cause: unknown): Failure {
  const error = asI2pError(cause);
  const ofImport = error instanceof ImportError ? error.report : undefined;
  return { ...report(error), kind: error.kind, report: ofImport };
}

const running = new Map<number, AbortController>();

parentPort!.on("message", async ([message]: InSet<Call | Abort | Close>) => {
  if ("close" in message) {
    // No transaction spans an `await`, so a job that waits for the network loses only its download.
    allBooks.dispose();
    return reply({ closed: true });
  }
  if ("abort" in message) return running.get(message.abort)?.abort();
  const { id, job, input } = message;
  const stop = new AbortController();
  running.set(id, stop);
  let book;
  try {
    const jobs = await loading;
    book = takeBook();
    const progress = (text: string): void => reply({ id, progress: text });
    const result = await jobs[job](book, input as never, {
      router,
      progress,
      signal: stop.signal,
    });
    reply({ id, result }, buffersIn(result));
  } catch (error) {
    reply({ id, failure: failureOf(error) });
  }
  running.delete(id);
  if (book) idleBooks.push(book);
  setTimeout(tidyMemory);
});

// If the heap runs out, Deno silently drops the running job, and the only sign is a raised heap
// limit. The job may hold the book's lock, so the thread must end.
const heapLimit = getHeapStatistics().heap_size_limit;
setInterval(() => {
  if (getHeapStatistics().heap_size_limit > heapLimit) reply({ fatal: "it ran out of memory" });
}, HEAP_CHECK_INTERVAL);
