/** The start of a text that is read as a stream, by which its format is told. */
import { peek } from "../encoding/chunks.ts";

const SAMPLE_CHARS = 32 * 1024;

/** A text's start, and all of it. */
export interface Sampled {
  readonly sample: string;
  readonly isWhole: boolean;
  readonly pieces: Iterable<string>;
}

export function sampled(text: Iterable<string>): Sampled {
  let size = 0;
  const [head, pieces] = peek(text, (piece) => (size += piece.length) > SAMPLE_CHARS);
  return { sample: head.join("").slice(0, SAMPLE_CHARS), isWhole: size <= SAMPLE_CHARS, pieces };
}

const FENCE_START = /^\s*(?:```|~~~)[^\r\n`]*(?=[\r\n])/;
const FENCE_END = /(?<=[\r\n])(?:```|~~~)\s*$/;
/** So much of a text's end is held back, to see whether it is the fence's. */
const END_CHARS = 256;

/** The text with its `opening` blanked, and without the closing mark of a fence at its end. */
export function* withoutOpening(pieces: Iterable<string>, opening: string): Iterable<string> {
  // The opening's lines stay, empty, so that the others keep their numbers.
  let held = opening.replace(/[^\r\n]/g, "");
  let toSkip = opening.length;
  for (const piece of pieces) {
    held += piece.slice(toSkip);
    toSkip = Math.max(0, toSkip - piece.length);
    yield held.slice(0, -END_CHARS);
    held = held.slice(-END_CHARS);
  }
  yield held.replace(FENCE_END, "");
}

/** The text without its fence, if all of it is one block of code in Markdown. */
export function unfenced(text: Sampled): Sampled {
  const [opening] = FENCE_START.exec(text.sample) ?? [];
  if (opening === undefined) return text;
  const inside = text.sample.slice(opening.length).replace(FENCE_END, "");
  const hasMoreFences = /[\r\n](```|~~~)/.test(inside);
  return hasMoreFences ? text : sampled(withoutOpening(text.pieces, opening));
}
