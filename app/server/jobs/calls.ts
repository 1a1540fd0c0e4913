/** Calling functions that run on another thread. */
import { ImportError, type ImportReport } from "../../../db/mod.ts";
import { type ErrorKind, failed, I2pError, messageOf } from "../../../lib/errors.ts";
import { type CannotStart, type Role, type Started, startThread } from "./start.ts";

/** Told, in a few words, how far a job has come. */
export type Progress = (text: string) => void;

/** Each takes one value and gives one. Bytes in their fields are moved, not copied. */
export type Jobs = Record<string, (input: never, progress: Progress) => unknown>;

export interface Caller<Offered extends Jobs> {
  call<Name extends keyof Offered & string>(
    job: Name,
    input: Parameters<Offered[Name]>[0],
    progress?: Progress,
  ): Promise<Awaited<ReturnType<Offered[Name]>>>;
}

interface Call {
  readonly id: number;
  readonly job: string;
  readonly input: unknown;
}

/** An error as plain values, since its class does not cross over. */
interface Failure {
  readonly kind: ErrorKind;
  readonly code: string;
  readonly message: string;
  readonly report?: ImportReport;
}

type Reply = { id: number } & ({ progress: string } | { result: unknown } | { failure: Failure });

function buffersIn(value: unknown): ArrayBuffer[] {
  return Object.values(value ?? {}).flat().flatMap((field) =>
    field instanceof Uint8Array ? field.buffer as ArrayBuffer : []
  );
}

function failureOf(error: unknown): Failure {
  const { kind, code, message } = error instanceof I2pError
    ? error
    : failed("internal", `an unexpected fault: ${messageOf(error)}`);
  return { kind, code, message, report: error instanceof ImportError ? error.report : undefined };
}

function errorOf({ kind, code, message, report }: Failure): I2pError {
  const error = new I2pError(kind, code, message);
  return report ? new ImportError(error, report) : error;
}

/** The thread's side. */
export function answerCalls(port: MessagePort, jobs: Jobs): void {
  const reply = (message: Reply, moved: ArrayBuffer[] = []) => port.postMessage(message, moved);
  port.onmessage = async ({ data: { id, job, input } }: MessageEvent<Call>) => {
    try {
      const result = await jobs[job](input as never, (progress) => reply({ id, progress }));
      reply({ id, result }, buffersIn(result));
    } catch (error) {
      reply({ id, failure: failureOf(error) });
    }
  };
}

/** Runs the jobs on this thread after all. */
export function callHere<Offered extends Jobs>(jobs: Offered): Caller<Offered> {
  return {
    call: async (job, input, progress = () => {}) => await jobs[job](input, progress) as never,
  };
}

interface Waiting extends PromiseWithResolvers<unknown> {
  readonly progress?: Progress;
}

/** A thread that starts with the first call, and again with the first one after it has failed. */
export class Thread<Offered extends Jobs, Setup> implements Caller<Offered> {
  readonly #role: Role;
  readonly #setup: Setup;
  readonly #waiting = new Map<number, Waiting>();
  #started: Started | null = null;
  #lastId = 0;

  constructor(role: Role, setup: Setup) {
    this.#role = role;
    this.#setup = setup;
  }

  async call(job: string, input: unknown, progress?: Progress): Promise<never> {
    const { port } = this.#started ??= this.#start();
    const call: Call = { id: ++this.#lastId, job, input };
    port.postMessage(call, buffersIn(input));
    const waiting = { ...Promise.withResolvers(), progress };
    this.#waiting.set(call.id, waiting);
    return await waiting.promise as never;
  }

  #start(): Started {
    const { worker, port } = startThread(this.#role, this.#setup);
    const giveUp = (cause: string): void => {
      port.close();
      worker.terminate();
      this.#started = null;
      const error = failed("no_thread", `the ${this.#role} thread has failed: ${cause}`);
      for (const { reject } of this.#waiting.values()) reject(error);
      this.#waiting.clear();
    };
    port.onmessage = ({ data }: MessageEvent<Reply | CannotStart>) =>
      "cannotStart" in data ? giveUp(data.cannotStart) : this.#receive(data);
    worker.onerror = (event) => {
      event.preventDefault();
      giveUp(event.message);
    };
    return { worker, port };
  }

  #receive(reply: Reply): void {
    const waiting = this.#waiting.get(reply.id);
    if ("progress" in reply) return waiting?.progress?.(reply.progress);
    this.#waiting.delete(reply.id);
    if ("failure" in reply) waiting?.reject(errorOf(reply.failure));
    else waiting?.resolve(reply.result);
  }
}
