/** Prints the table in docs/performance.md. Arguments choose benchmarks by name. */
import { lookupRows, startRows } from "./book.ts";
import { memoryRows, updateRows } from "./memory.ts";
import { importRows, realImportRows } from "./import.ts";
import { httpRows } from "./http.ts";
import type { Benchmark, Row } from "./measure.ts";
import { proxyRows } from "./proxy.ts";
import { slowReaderRows, stallRows } from "./stalls.ts";

const BENCHMARKS: Record<string, Benchmark> = {
  real: realImportRows,
  memory: memoryRows,
  updates: updateRows,
  import: importRows,
  lookup: lookupRows,
  http: httpRows,
  stalls: stallRows,
  readers: slowReaderRows,
  proxy: proxyRows,
  start: startRows,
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
