/** Prints the table in docs/performance.md. Arguments choose benchmarks by name. */
import { anyTextRows } from "./any_text.ts";
import { lookupRows, startRows } from "./book.ts";
import { memoryRows, updateRows } from "./memory.ts";
import { importRows, realImportRows } from "./import.ts";
import { httpRows } from "./http.ts";
import type { Benchmark, Row } from "./measure.ts";
import { millionRows } from "./million.ts";
import { namingRows } from "./naming.ts";
import { pageRows } from "./page.ts";
import { proxyRows } from "./proxy.ts";
import { ed25519Rows, feedRows, publishRows, su3Rows } from "./signatures.ts";
import { slowReaderRows, stallRows } from "./stalls.ts";

const BENCHMARKS: Record<string, Benchmark> = {
  real: realImportRows,
  memory: memoryRows,
  updates: updateRows,
  import: importRows,
  text: anyTextRows,
  lookup: lookupRows,
  http: httpRows,
  naming: namingRows,
  stalls: stallRows,
  readers: slowReaderRows,
  page: pageRows,
  proxy: proxyRows,
  start: startRows,
  million: millionRows,
  ed25519: ed25519Rows,
  feed: feedRows,
  publish: publishRows,
  su3: su3Rows,
};

function lineOf({ what, ours, baseline, ratio, goal }: Row): string {
  const isMet = goal && (goal[0] === "≤" ? ratio <= goal[1] : ratio >= goal[1]);
  const verdict = goal ? [goal.join(" "), isMet ? "yes" : "no"] : ["none", ""];
  return `| ${[what, ours, baseline, ratio.toFixed(2), ...verdict].join(" | ")} |`;
}

const unknown = Deno.args.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(`${unknown} is not one of ${Object.keys(BENCHMARKS).join(", ")}`);
  Deno.exit(2);
}
console.log(
  "| Measure | i2pbook | Against | Ratio | Goal | Met |\n| --- | --- | --- | --- | --- | --- |",
);
for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(BENCHMARKS)) {
  const folder = Deno.makeTempDirSync({ prefix: "i2pbook-bench-" });
  try {
    for (const row of await BENCHMARKS[name](folder)) console.log(lineOf(row));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
