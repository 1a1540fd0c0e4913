/** Prints the table in docs/performance.md. Arguments choose benchmarks by name. */
import { lookupRows, startRows } from "./book.ts";
import { importRows, signedImportRows } from "./import.ts";
import { httpRows } from "./http.ts";
import type { Benchmark } from "./measure.ts";
import { millionRows } from "./million.ts";
import { proxyRows } from "./proxy.ts";
import { ed25519Rows, feedRows, publishRows, su3Rows } from "./signatures.ts";

const BENCHMARKS: Record<string, Benchmark> = {
  import: importRows,
  signed: signedImportRows,
  lookup: lookupRows,
  http: httpRows,
  proxy: proxyRows,
  start: startRows,
  million: millionRows,
  ed25519: ed25519Rows,
  feed: feedRows,
  publish: publishRows,
  su3: su3Rows,
};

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
    for (
      const { what, ours, baseline, ratio, goal: [side, bound] } of await BENCHMARKS[name](folder)
    ) {
      const met = side === "≤" ? ratio <= bound : ratio >= bound;
      console.log(
        `| ${
          [what, ours, baseline, ratio.toFixed(2), `${side} ${bound}`, met ? "yes" : "no"].join(
            " | ",
          )
        } |`,
      );
    }
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
