import type { Output } from "./output.ts";

/**
 * Wraps the text to the terminal's width. `lead` starts the first line, and the others are indented
 * to match. A `command in backticks` is never split.
 */
export function wrapped(out: Output, text: string, lead = ""): string[] {
  const room = (out.columns ?? Infinity) - lead.length;
  const lines: string[] = [];
  for (const word of text.match(/(?:`[^`]*`|\S)+/g) ?? []) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + 1 + word.length <= room) {
      lines[lines.length - 1] = `${last} ${word}`;
    } else lines.push(word);
  }
  return lines.map((line, at) => (at === 0 ? lead : " ".repeat(lead.length)) + line);
}

/** Prints the text wrapped, and flushes it. With --json the text is left out. */
export function say(out: Output, text: string, lead = ""): void {
  if (!out.json) { for (const line of wrapped(out, text, lead)) out.line(line); }
  out.flush();
}
