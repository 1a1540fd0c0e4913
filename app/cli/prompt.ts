/** Questions at the terminal. */
import { fromUtf8, utf8, writeAll } from "../../lib/encoding/bytes.ts";
import { badInput } from "../../lib/errors.ts";

const [CTRL_C, CTRL_D] = [3, 4];

export function prompt(what: string): string {
  if (!Deno.stdin.isTerminal()) {
    throw badInput(
      "bad_usage",
      `the ${what} can be asked for only on a terminal: give it in a file`,
    );
  }
  const typed: number[] = [];
  const key = new Uint8Array(1);
  Deno.stdin.setRaw(true);
  try {
    writeAll(Deno.stderr, utf8(`Type the ${what}: `));
    while (Deno.stdin.readSync(key) && ![CTRL_C, CTRL_D, 0x0a, 0x0d].includes(key[0])) {
      if (key[0] !== 0x7f && key[0] !== 0x08) typed.push(key[0]);
      // Backspace takes a whole character, with its continuation bytes.
      else while (typed.length > 0 && typed.pop()! >> 6 === 2);
    }
  } finally {
    Deno.stdin.setRaw(false);
    writeAll(Deno.stderr, utf8("\n"));
  }
  if (key[0] === CTRL_C) Deno.exit(130);
  return fromUtf8(Uint8Array.from(typed));
}

/**
 * Asks until the user types an answer or its start. Enter picks the first answer, and Ctrl-D "no".
 */
export function choose(question: string, answers: readonly string[]): string {
  const letters = answers.map(([letter], at) => at === 0 ? letter.toUpperCase() : letter).join("/")
    .replace("N/y", "y/N");
  const typed = new Uint8Array(1024);
  while (true) {
    writeAll(Deno.stderr, utf8(`${question} [${letters}] `));
    const length = Deno.stdin.readSync(typed);
    const text = length === null ? "no" : fromUtf8(typed.subarray(0, length)).trim().toLowerCase();
    const answer = answers.find((one) => one.startsWith(text));
    if (answer) return answer;
  }
}
