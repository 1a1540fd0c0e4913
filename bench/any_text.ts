/** That picking addresses out of text takes no longer for each byte as the text grows. */
import { AddressBook } from "../mod.ts";
import { attempt } from "../lib/errors.ts";
import { inTurns, milliseconds, type Row, seconds } from "./measure.ts";

const B32 = "exylv3t6imnh67q2xryrjbe5q44l4ki5mm5vqw4pvitvbqtm6swa.b32.i2p";

/** Each nearly starts an address or a link, again and again. */
const UNITS = [
  "a",
  "a.i2p",
  "http://",
  "i2paddresshelper=a",
  "/garlic32/",
  " ",
  "%41",
  B32.slice(1),
];
const SIZE = 500_000;

function importTime(unit: string, size: number): number {
  const text = `See ${B32}\n${unit.repeat(size / unit.length)}`;
  using book = AddressBook.open(":memory:");
  return milliseconds(() => attempt(() => book.import(text)));
}

export function anyTextRows(): Row[] {
  const [[long, short]] = UNITS
    .map((unit) => inTurns(3, () => importTime(unit, 8 * SIZE), () => importTime(unit, SIZE)))
    .sort(([a, b], [c, d]) => c / d - a / b);
  return [{
    what: `Search 4 MB of text, the worst of ${UNITS.length} kinds`,
    ours: seconds(long),
    baseline: `0.5 MB in ${seconds(short)}`,
    ratio: long / short,
    goal: ["≤", 12],
  }];
}
