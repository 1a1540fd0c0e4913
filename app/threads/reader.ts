/** The thread that prepares the lines of a long list, ahead of the one that stores them. */
import { type PreparedLines, prepareLines } from "../../lib/formats/prepared_lines.ts";

export interface ReaderSetup {
  /** Shared: the number of the batch that is being stored. */
  readonly position: Int32Array;
}

export interface Batch {
  readonly number: number;
  /** Its lines, each ended by a line feed but the last. */
  readonly text: string;
}

export interface PreparedBatch extends PreparedLines {
  readonly number: number;
}

/** A batch that is nearer than this would be reached before it is ready, and is left alone. */
const LEAST_LEAD = 3;

export function run(port: MessagePort, { position }: ReaderSetup): void {
  port.onmessage = ({ data: { number, text } }: MessageEvent<Batch>) => {
    if (number < Atomics.load(position, 0) + LEAST_LEAD) return;
    const prepared: PreparedBatch = { number, ...prepareLines(text.split("\n")) };
    port.postMessage(prepared);
  };
}
