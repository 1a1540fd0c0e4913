/**
 * Reads a long hosts.txt on two threads. This one never waits for the other: what is not prepared
 * when its turn comes is read here. So the work shares itself out, and the result is the same.
 */
import { receiveMessageOnPort } from "node:worker_threads";
import { attempt, I2pError } from "../../lib/errors.ts";
import { type HostsSource, readHostsLine } from "../../lib/formats/hosts.ts";
import type { FeedItem, Lines } from "../../lib/formats/list_item.ts";
import { preparedItems } from "../../lib/formats/prepared_lines.ts";
import type { Batch, PreparedBatch, ReaderSetup } from "./reader.ts";
import { startThread } from "./start.ts";

const BATCH_LINES = 100;
const BATCH_CHARS = 256 * 1024;
/** How far ahead lines are sent. A list with no more batches than this would not repay a thread. */
const BATCHES_AHEAD = 40;
/** Deno frees some memory of a busy thread only when it ends, so each gets no more than this. */
const BATCHES_PER_THREAD = 1000;

/** Null stands for a line that is too long. */
type Line = string | null;

function* batchesOf(lines: Lines): Iterable<Line[]> {
  let batch: Line[] = [];
  let chars = 0;
  for (const line of lines) {
    batch.push(line);
    chars += line?.length ?? 0;
    if (batch.length < BATCH_LINES && chars < BATCH_CHARS) continue;
    yield batch;
    [batch, chars] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

/** The other thread, as this one sees it. */
class Reader {
  readonly #setup: ReaderSetup = { position: new Int32Array(new SharedArrayBuffer(4)) };
  readonly #thread = startThread("reader", this.#setup);
  readonly #ready = new Map<number, PreparedBatch>();
  #sent = 0;
  #taken = 0;

  constructor() {
    // If the thread fails, all is read here.
    this.#thread.worker.onerror = (event) => event.preventDefault();
  }

  send(lines: readonly Line[]): void {
    const batch: Batch = { number: this.#sent++, text: lines.join("\n") };
    this.#thread.port.postMessage(batch);
  }

  get isSpent(): boolean {
    return this.#taken >= BATCHES_PER_THREAD;
  }

  /** What has been prepared of the next batch, whose turn has now come. */
  take(lines: readonly Line[]): (FeedItem | null)[] {
    const number = this.#taken++;
    Atomics.store(this.#setup.position, 0, number);
    const port = this.#thread.port as unknown as Parameters<typeof receiveMessageOnPort>[0];
    for (let received; (received = receiveMessageOnPort(port));) {
      const batch: PreparedBatch = received.message;
      if (batch.number >= number) this.#ready.set(batch.number, batch);
    }
    const prepared = this.#ready.get(number);
    this.#ready.delete(number);
    return prepared ? preparedItems(lines.map((line) => line ?? ""), prepared) : [];
  }

  stop(): void {
    this.#thread.port.close();
    this.#thread.worker.terminate();
  }
}

/** Null if no thread can be had. */
function startReader(batches: readonly Line[][]): Reader | null {
  const reader = attempt(() => new Reader());
  if (reader instanceof I2pError) return null;
  for (const batch of batches) reader.send(batch);
  return reader;
}

export function readAhead(lines: Lines): HostsSource {
  let reader: Reader | null | undefined;
  let prepared: FeedItem | null | undefined;

  function* give(batch: readonly Line[]): Lines {
    const items = reader?.take(batch);
    for (let at = 0; at < batch.length; at++) {
      prepared = items?.[at];
      yield batch[at];
    }
  }

  function* allLines(): Lines {
    const waiting: Line[][] = [];
    try {
      for (const batch of batchesOf(lines)) {
        waiting.push(batch);
        reader?.send(batch);
        if (waiting.length <= BATCHES_AHEAD) continue;
        if (reader === undefined || reader?.isSpent) {
          reader?.stop();
          reader = startReader(waiting);
        }
        yield* give(waiting.shift()!);
      }
      for (const batch of waiting) yield* give(batch);
    } finally {
      reader?.stop();
    }
  }

  return { lines: allLines(), read: (line) => prepared ?? readHostsLine(line) };
}
