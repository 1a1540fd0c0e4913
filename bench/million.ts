/** A book of a million hosts. */
import { AddressBook } from "../mod.ts";
import {
  CLI,
  cost,
  has,
  hostsFile,
  inTurns,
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
  const [small, large] = [MILLION / 10, MILLION].map((count) => {
    const list = hostsFile(folder, count);
    const imports = [1, 2, 3].map(() => {
      removeBook(path);
      return command("import", list);
    }).sort((a, b) => a.time - b.time);
    return {
      imported: imports[1],
      exported: command("export", "--output", `${folder}/export.txt`),
    };
  });
  using book = AddressBook.open(path);
  const search = Math.max(
    ...inTurns(3, ...SEARCHES.map((text) => () => milliseconds(() => book.search(text)))),
  );
  const perHost = Deno.statSync(path).size / MILLION;
  const megabytes = (memory: number): string => `${memory.toFixed(0)} MB`;
  const { imported, exported } = large;
  return [
    {
      what: "Import 1,000,000 hosts",
      ours: seconds(imported.time),
      baseline: `100,000 in ${seconds(small.imported.time)}`,
      ratio: imported.time / small.imported.time,
      goal: ["≤", 13],
    },
    {
      what: "Its peak of memory",
      ours: megabytes(imported.memory),
      baseline: "400 MB",
      ratio: imported.memory / 400,
      goal: ["≤", 1],
    },
    {
      what: "Peak of memory in its export",
      ours: megabytes(exported.memory),
      baseline: `100,000 in ${megabytes(small.exported.memory)}`,
      ratio: exported.memory / small.exported.memory,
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
