/** Importing long lists. */
import { AddressBook, importPath } from "../mod.ts";
import { bareImport } from "./bare.ts";
import {
  CLI,
  cost,
  has,
  hostsFile,
  installRelease,
  inTurns,
  median,
  megabytes,
  milliseconds,
  REAL_SIZE,
  RELEASE,
  removeBook,
  type Row,
  run,
  seconds,
} from "./measure.ts";
import { routerWith } from "./i2pd.ts";

const HOSTS = 100_000;

function ourImport(list: string, path: string): void {
  using book = AddressBook.open(path);
  if (importPath(book, list).added !== HOSTS) throw new Error("not every host was imported");
}

export function realImportRows(folder: string): Row[] {
  const [list, path] = [
    hostsFile(folder, REAL_SIZE.count, REAL_SIZE.shareOfDsa),
    `${folder}/real.db`,
  ];
  const importing = (command: string[]) => {
    removeBook(path);
    return cost(folder, [...command, "--db", path, "import", list]);
  };
  const release = installRelease(folder);
  const pairs = Array.from(
    { length: 61 },
    () => ({ ours: importing(CLI).time, theirs: importing(release).time }),
  );
  const [ourPeak, theirPeak] = [importing(CLI).memory, importing(release).memory];
  return [{
    what: "Import 5,000 hosts, as a whole command",
    ours: seconds(median(pairs.map(({ ours }) => ours))),
    baseline: `${RELEASE.name} ${seconds(median(pairs.map(({ theirs }) => theirs)))}`,
    ratio: median(pairs.map(({ ours, theirs }) => ours / theirs)),
    goal: ["≤", 1],
  }, {
    what: "Its peak of memory",
    ours: megabytes(ourPeak),
    baseline: `${RELEASE.name} ${megabytes(theirPeak)}`,
    ratio: ourPeak / theirPeak,
  }];
}

export async function importRows(folder: string): Promise<Row[]> {
  const [list, path] = [hostsFile(folder, HOSTS), `${folder}/import.db`];
  const timed = (load: (list: string, path: string) => unknown) => () => {
    removeBook(path);
    return milliseconds(() => load(list, path));
  };
  const [ours, bare] = inTurns(5, timed(ourImport), timed(bareImport));
  const rows: Row[] = [{
    what: "Import 100,000 hosts",
    ours: seconds(ours),
    baseline: `bare loop ${seconds(bare)}`,
    ratio: ours / bare,
    goal: ["≤", 1.5],
  }];
  if (!has("i2pd")) return rows;
  const pairs = [];
  for (let round = 0; round < 5; round++) {
    const whole = timed(() => run([...CLI, "--db", path, "import", list]))();
    await using router = await routerWith(folder, list);
    pairs.push({ whole, router: router.loadTime });
  }
  return [...rows, {
    what: "The same, as a whole command",
    ours: seconds(median(pairs.map(({ whole }) => whole))),
    baseline: `i2pd ${seconds(median(pairs.map(({ router }) => router)))}`,
    ratio: median(pairs.map(({ whole, router }) => whole / router)),
    goal: ["≤", 0.75],
  }];
}
