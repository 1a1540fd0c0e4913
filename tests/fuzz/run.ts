/** `deno task fuzz [SEED] [RUNS] [PARSER...]` */
import { fuzz } from "./fuzz.ts";
import { TARGETS } from "./targets.ts";

const [seed = 1, runs = 20_000, ...names] = Deno.args;
for (const name of names.length > 0 ? names : Object.keys(TARGETS)) {
  const slowest = await fuzz(name, Number(seed), Number(runs));
  console.log(`${name.padEnd(12)} no fault; its slowest run took ${slowest.toFixed(0)} ms`);
}
