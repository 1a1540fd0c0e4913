/** A book of a million hosts. */
import { AddressBook } from "../mod.ts";
import {
  CLI,
  cost,
  has,
  hostsFile,
  inTurns,
  median,
  megabytes,
  milliseconds,
  removeBook,
  type Row,
  seconds,
} from "./measure.ts";

const MILLION = 1_000_000;

/** Common, rare and absent parts of names, and ones too short for the index. */
const SEARCHES = ["", "a", "zan", "mertor", "lintorba", "nosuchname", "i2p", "qz", "yuyu", "-"];

export function millionRows(folder: string): Row[] {
  if (!has("/usr/bin/time")) return [];
  const path = `${folder}/million.db`;
  const command = (...args: string[]) => cost(folder, [...CLI, "--db", path, ...args]);
  const lists = [MILLION / 10, MILLION].map((count) => hostsFile(folder, count));
  const importing = (list: string) => {
    removeBook(path);
    return command("import", list);
  };
  const exporting = () => command("export", "--output", `${folder}/export.txt`).memory;
  importing(lists[0]);
  const smallExport = exporting();
  // Five short imports for each long one, so that both see the machine under lasting load.
  const turns = [1, 2, 3].map(() => [0, 0, 0, 0, 0, 1].map((size) => importing(lists[size])));
  const small = median(turns.flatMap((turn) => turn.slice(0, -1)).map(({ time }) => time));
  const large = median(turns.map((turn) => turn.at(-1)!.time));
  const peak = Math.max(...turns.flat().map(({ memory }) => memory));
  const largeExport = exporting();
  using book = AddressBook.open(path);
  const search = Math.max(
    ...inTurns(3, ...SEARCHES.map((text) => () => milliseconds(() => book.search(text)))),
  );
  const perHost = Deno.statSync(path).size / MILLION;
  return [
    {
      what: "Import 1,000,000 hosts",
      ours: seconds(large),
      baseline: `100,000 in ${seconds(small)}`,
      ratio: large / small,
      goal: ["≤", 13],
    },
    {
      what: "Its peak of memory",
      ours: megabytes(peak),
      baseline: "400 MB",
      ratio: peak / 400,
      goal: ["≤", 1],
    },
    {
      what: "Peak of memory in its export",
      ours: megabytes(largeExport),
      baseline: `100,000 in ${megabytes(smallExport)}`,
      ratio: largeExport / smallExport,
      goal: ["≤", 2],
    },
    {
      what: `Slowest of ${SEARCHES.length} searches`,
      ours: `${search.toFixed(0)} ms`,
      baseline: "100 ms",
      ratio: search / 100,
      goal: ["≤", 1],
    },
    {
      what: "Disk for each host",
      ours: `${perHost.toFixed(0)} bytes`,
      baseline: "900 bytes",
      ratio: perHost / 900,
      goal: ["≤", 1],
    },
  ];
}
