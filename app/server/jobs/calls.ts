/** Calling functions that run on another thread. */

import { Worker } from "node:worker_threads";
import { AddressBook, ImportError, type ImportReport } from "../../../db/mod.ts";
import {
  type ErrorKind,
  type ErrorReport,
  failed,
  I2pError,
  messageOf,
} from "../../../lib/errors.ts";
import type { ResolvedRouter } from "../../router/addresses.ts";
import { tidyMemory } from "../../system/memory.ts";
import { pause } from "../../waiting.ts";

/** Told, in a few words, how far a job has come. */
export type Progress = (text: string) => void;

export interface Job {
  readonly router: ResolvedRouter;
  readonly progress: Progress;
  /** Asks the job to end early. Only a probe heeds it. */
  readonly signal?: AbortSignal;
}

/**
 * The functions that a thread offers. Each takes the book and one input. Byte arrays in the fields
 * of the input and the result are moved between the threads, not copied.
 */
export type Jobs = Record<string, (book: AddressBook, input: never, job: Job) => unknown>;

export interface CallOptions {
  readonly progress?: Progress;
  /**
   * On abort, the reader thread's queue drops a call that has not started. The writer thread passes
   * the abort on to the job.
   */
  readonly signal?: AbortSignal;
}

export interface Caller<Offered extends Jobs> {
  call<Name extends keyof Offered & string>(
    job: Name,
    input: Parameters<Offered[Name]>[1],
    options?: CallOptions,
  ): Promise<Awaited<ReturnType<Offered[Name]>>>;
}

export interface Call {
  readonly id: number;
  readonly job: string;
  readonly input: unknown;
}

/** Asks that an earlier call end early. */
export interface Abort {
  readonly abort: number;
}

/** Asks the thread to close its connections to the book. */
export interface Close {
  readonly close: true;
}

/** An error as plain values, since an error loses its class between threads. */
export interface Failure extends ErrorReport {
  readonly kind: ErrorKind;
  readonly report?: ImportReport;
}

export type Reply =
  | { id: number } & ({ progress: string } | { result: unknown } | { failure: Failure })
  /** Why the thread cannot go on. */
  | { fatal: string }
  | { closed: true };

/**
 * A message to a thread, wrapped in a Set for speed. Deno searches all that a thread receives for
 * MessagePorts, down to each byte, but does not look inside a Set.
 */
export type InSet<Message> = Set<Message>;

export function buffersIn(value: unknown): ArrayBuffer[] {
  return Object.values(value ?? {}).flat().flatMap((field) =>
    field instanceof Uint8Array ? field.buffer as ArrayBuffer : []
  );
}

/** The worker's entry file. In a bundle this code is in the top folder, so the path differs. */
const ENTRY = new URL(
  import.meta.url.endsWith(".ts") ? "../../worker.ts" : "./app/worker.js",
  import.meta.url,
);
/**
 * How many more files the process must be able to open. A thread needs eight, and some for its
 * code.
 */
const SPARE_FILES = 24;
/**
 * By default each thread reserves 512 MiB for compiled code, and V8 ends the process if a limit on
 * virtual memory forbids that. Setting any limit also keeps the process alive when a thread runs
 * out of heap.
 */
const RESOURCE_LIMITS = { codeRangeSizeMb: 16, maxYoungGenerationSizeMb: 2 };
/** A thread that has had no call for so many milliseconds ends, which gives its memory back. */
const IDLE_TIME = 30_000;
/**
 * Receiving a long answer, starting a thread and collecting garbage each block the main thread for
 * some 30 ms. A pause of so many milliseconds between two of them lets waiting requests through.
 */
const PAUSE_BETWEEN_STALLS = 20;

/** Deno ends the whole process if a thread that is starting cannot open a file. */
function checkSpareFiles(): void {
  using files = new DisposableStack();
  try {
    for (let count = 0; count < SPARE_FILES; count++) files.use(Deno.openSync(ENTRY));
  } catch (error) {
    throw failed("no_thread", `a thread cannot be started: ${messageOf(error)}`);
  }
}

/** A thread that runs only while it has work. `app/worker.ts` is its other side. */
export class Thread<Offered extends Jobs> implements Caller<Offered> {
  readonly #setup: { readonly role: string };
  readonly #waiting = new Map<number, PromiseWithResolvers<unknown> & CallOptions>();
  #worker: Worker | null = null;
  #idleTimer?: ReturnType<typeof setTimeout>;
  #lastId = 0;
  /** Settles once every worker that was told to end has closed the book. */
  #retired: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(setup: { readonly role: string }) {
    this.#setup = setup;
  }

  async call(job: string, input: unknown, options?: CallOptions): Promise<never> {
    if (!this.#worker) await pause(PAUSE_BETWEEN_STALLS);
    if (this.#isClosed) throw failed("no_thread", "the server is stopping");
    const worker = this.#worker ??= this.#start();
    clearTimeout(this.#idleTimer);
    const call: Call = { id: ++this.#lastId, job, input };
    worker.postMessage(new Set([call]), buffersIn(input));
    const abort = (): void => worker.postMessage(new Set<Abort>([{ abort: call.id }]));
    if (options?.signal?.aborted) abort();
    options?.signal?.addEventListener("abort", abort);
    const waiting = { ...Promise.withResolvers(), ...options };
    this.#waiting.set(call.id, waiting);
    return await waiting.promise as never;
  }

  /** Ends when the thread has closed the book. Calls that are under way get no answer. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#retire();
    await this.#retired;
  }

  #start(): Worker {
    checkSpareFiles();
    const worker = new Worker(ENTRY, { workerData: this.#setup, resourceLimits: RESOURCE_LIMITS });
    const receive = (reply: Reply): void => void (worker === this.#worker && this.#receive(reply));
    return worker.on("message", receive).on(
      "error",
      (error) => receive({ fatal: messageOf(error) }),
    );
  }

  /**
   * Has the worker close the book, and then ends it. `terminate` alone neither interrupts a running
   * job, nor tells when the book is closed.
   */
  #retire(): void {
    const worker = this.#worker;
    if (!worker) return;
    this.#worker = null;
    const closed = new Promise((resolve) => {
      worker.on("error", resolve).on("message", (reply: Reply) => "id" in reply || resolve(null));
    });
    worker.postMessage(new Set<Close>([{ close: true }]));
    this.#retired = Promise.all([this.#retired, closed]).then(() => void worker.terminate());
  }

  #receive(reply: Reply): void {
    if ("closed" in reply) return;
    if ("fatal" in reply) {
      this.#worker?.terminate();
      this.#worker = null;
      const error = failed(
        "no_thread",
        `the ${this.#setup.role} thread has failed: ${reply.fatal}`,
      );
      for (const { reject } of this.#waiting.values()) reject(error);
      return this.#waiting.clear();
    }
    const waiting = this.#waiting.get(reply.id)!;
    if ("progress" in reply) return waiting?.progress?.(reply.progress);
    this.#waiting.delete(reply.id);
    setTimeout(tidyMemory, PAUSE_BETWEEN_STALLS * 5);
    if (this.#waiting.size === 0) this.#idleTimer = setTimeout(() => this.#retire(), IDLE_TIME);
    if ("result" in reply) return waiting.resolve(reply.result);
    const { kind, code, message, remedy, report } = reply.failure;
    const error = new I2pError(kind, code, message, remedy);
    waiting.reject(report ? new ImportError(error, report) : error);
  }
}
