import type { Output } from "./output.ts";

/** White on black, whatever the terminal's own colours are: not every scanner reads a negative. */
export function printQr(out: Output, code: string): void {
  const isPlain = Deno.noColor || out.columns === null;
  for (const line of code.split("\n")) {
    out.raw(isPlain ? `${line}\n` : `\x1b[97;40m${line}\x1b[0m\n`);
  }
}
