import { fuzz } from "../fuzz/fuzz.ts";
import { TARGETS } from "../fuzz/targets.ts";

for (const name of Object.keys(TARGETS)) {
  Deno.test(`mutated input makes the ${name} parser throw nothing but an I2pError`, async () => {
    await fuzz(name, 7, 600);
  });
}
