/** Importing long lists. */
import { AddressBook, importPath } from "../mod.ts";
import { bareImport } from "./bare.ts";
import {
  CLI,
  has,
  hostsFile,
  inTurns,
  median,
  milliseconds,
  removeBook,
  type Row,
  run,
  seconds,
} from "./measure.ts";
import { signedHosts } from "./signatures.ts";

const HOSTS = 100_000;

function ourImport(list: string, path: string): void {
  using book = AddressBook.open(path);
  if (importPath(book, list).added !== HOSTS) throw new Error("not every host was imported");
}

/** From i2pd's own log: the time from finding the list to having saved it, without its start. */
async function i2pdImport(folder: string, list: string): Promise<number> {
  const data = await Deno.makeTempDir({ dir: folder });
  await Deno.copyFile(list, `${data}/hosts.txt`);
  const off = ["http", "httpproxy", "socksproxy", "sam", "ssu2"].map((part) =>
    `${part}.enabled = false`
  );
  const settings = [
    "log = stdout",
    "loglevel = info",
    "netid = 97",
    "reseed.urls =",
    "reseed.threshold = 0",
  ];
  await Deno.writeTextFile(`${data}/i2pd.conf`, [...settings, ...off].join("\n"));
  const router = new Deno.Command("unshare", {
    args: ["--net", "--map-root-user", "i2pd", `--datadir=${data}`],
    stdout: "piped",
  }).spawn();
  let [log, start] = ["", 0];
  try {
    for await (const text of router.stdout.pipeThrough(new TextDecoderStream())) {
      log = log.slice(-200) + text;
      if (!start && log.includes("Addressbook:")) start = performance.now();
      if (log.includes(`${HOSTS} addresses saved`)) return performance.now() - start;
    }
    throw new Error(`i2pd did not load the list: ${log}`);
  } finally {
    router.kill("SIGKILL");
    await router.status;
    await Deno.remove(data, { recursive: true });
  }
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
    pairs.push({ whole, router: await i2pdImport(folder, list) });
  }
  return [...rows, {
    what: "The same, as a whole command",
    ours: seconds(median(pairs.map(({ whole }) => whole))),
    baseline: `i2pd ${seconds(median(pairs.map(({ router }) => router)))}`,
    ratio: median(pairs.map(({ whole, router }) => whole / router)),
    goal: ["≤", 0.75],
  }];
}

export function signedImportRows(folder: string): Row[] {
  const [list, path, lines] = [`${folder}/signed.txt`, `${folder}/signed.db`, signedHosts(20_000)];
  Deno.writeTextFileSync(list, lines.join("\n"));
  const timed = (parallel: boolean) => () => {
    removeBook(path);
    using book = AddressBook.open(path);
    return milliseconds(() => {
      const { added } = importPath(book, list, { parallel });
      if (added !== lines.length) throw new Error("not every line was imported");
    });
  };
  const [two, one] = inTurns(5, timed(true), timed(false));
  return [{
    what: "Import 20,000 signed lines",
    ours: seconds(two),
    baseline: `one thread ${seconds(one)}`,
    ratio: two / one,
    goal: ["≤", 0.65],
  }];
}
