import { I2pError } from "../../mod.ts";
import { seeded } from "../seeded.ts";
import { TARGETS } from "./targets.ts";

const MARKS = [
  ...new TextEncoder().encode('\0\n\r\t "#!=,;:.-/?&%@<>{}[]\\09az'),
  0x7f,
  0x80,
  0xc3,
  0xff,
];

function mutate(seed, random) {
  let bytes = Array.from(seed);
  for (let edits = 1 + random(4); edits > 0; edits--) {
    // Long base64 would take nearly every edit, so half of them go to where the structure is.
    let at = random(bytes.length + 1);
    if (random(2)) {
      at = Math.max(0, bytes.indexOf([0, 0x0a, 0x22, 0x23, 0x2c, 0x3d][random(6)], at)) + random(6);
    }
    const piece = bytes.slice(random(bytes.length)).slice(0, random(60));
    switch (random(8)) {
      case 0:
        bytes.length = Math.min(at, bytes.length);
        break;
      case 1:
        bytes.splice(at, random(40));
        break;
      case 2:
        bytes.splice(at, 0, ...piece);
        break;
      case 3:
        bytes = bytes.slice(0, at).concat(
          Array(random(20) ? 3 : 30_000).fill(MARKS[random(MARKS.length)]),
          bytes.slice(at),
        );
        break;
      case 4:
        bytes[at] ^= 1 << random(8);
        break;
      default:
        bytes.splice(at, random(2), MARKS[random(MARKS.length)]);
    }
  }
  return Uint8Array.from(bytes);
}

/**
 * Mutates one parser's input. The parser may refuse it with an I2pError, and may do nothing else.
 * Gives the slowest run's milliseconds.
 */
export async function fuzz(name, seed, runs) {
  const [seeds, parse, cost = 1] = TARGETS[name];
  const random = seeded(seed);
  for (const sound of seeds) await parse(sound);
  let slowest = 0;
  for (let run = 0; run < runs / cost; run++) {
    const input = mutate(seeds[random(seeds.length)], random);
    const start = performance.now();
    try {
      await parse(input);
    } catch (cause) {
      if (!(cause instanceof I2pError) || cause.kind === "environment") {
        throw new Error(`${name} failed at run ${run} of seed ${seed}`, { cause });
      }
    }
    slowest = Math.max(slowest, performance.now() - start);
  }
  return slowest;
}
