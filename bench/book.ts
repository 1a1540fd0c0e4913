/** Import and lookups, on 100,000 hosts. */
import { DatabaseSync } from "node:sqlite";
import { AddressBook, encodeB32, encodeB33, importPath } from "../mod.ts";
import { bareImport } from "./bare.ts";
import {
  CLI,
  has,
  hostsFile,
  inTurns,
  median,
  milliseconds,
  perSecond,
  removeBook,
  type Row,
  run,
  script,
  seconds,
} from "./measure.ts";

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
  const [whole] = inTurns(3, timed(() => run([...CLI, "--db", path, "import", list])));
  const router = median([
    await i2pdImport(folder, list),
    await i2pdImport(folder, list),
    await i2pdImport(folder, list),
  ]);
  return [...rows, {
    what: "The same, as a whole command",
    ours: seconds(whole),
    baseline: `i2pd ${seconds(router)}`,
    ratio: whole / router,
    goal: ["≤", 1],
  }];
}

export function lookupRows(folder: string): Row[] {
  const list = hostsFile(folder, HOSTS);
  run([...CLI, "--db", `${folder}/ours.db`, "import", list]);
  run([Deno.execPath(), "run", "-A", script("bare.ts"), "import", list, `${folder}/bare.db`]);
  using book = AddressBook.open(`${folder}/ours.db`);
  const bare = new DatabaseSync(`${folder}/bare.db`);
  // Every other host, in an order that is that of no index.
  const sample = bare.prepare(
    "SELECT name, hash, key FROM hosts WHERE rowid % 2 ORDER BY substr(hash, 9)",
  )
    .all() as { name: string; hash: Uint8Array; key: Uint8Array }[];
  const [names, hashes, keys] = [
    sample.map((one) => one.name),
    sample.map((one) => one.hash),
    sample.map((one) => one.key),
  ];
  const b33 = (publicKey: Uint8Array): string =>
    encodeB33({ sigType: 7, blindedSigType: 11, publicKey, needsKey: false, needsSecret: false });
  const kinds: [string, string[], string, (string | Uint8Array)[]][] = [
    ["name", names, "name", names],
    ["hash (b32)", hashes.map(encodeB32), "hash", hashes],
    ["key", keys.map((key) => key.toHex()), "key", keys],
    ["b33", keys.map(b33), "key", keys],
  ];
  const rate = <T>(queries: T[], found: (query: T) => unknown) => () =>
    queries.length * 1000 / milliseconds(() => {
      if (!queries.every(found)) throw new Error("a host was not found");
    });
  const rows = kinds.map(([kind, queries, column, values]): Row => {
    const select = bare.prepare(`SELECT name, destination FROM hosts WHERE ${column} = ?`);
    const [ours, base] = inTurns(
      5,
      rate(queries, (query) => book.lookup(query).found),
      rate(values, (value) => select.get(value)),
    );
    return {
      what: `Lookup by ${kind}`,
      ours: perSecond(ours),
      baseline: `bare SELECT ${perSecond(base)}`,
      ratio: ours / base,
      goal: ["≥", 0.5],
    };
  });
  bare.close();
  return rows;
}

export function startRows(folder: string): Row[] {
  const [list, path, empty] = [
    hostsFile(folder, HOSTS),
    `${folder}/start.db`,
    `${folder}/empty.ts`,
  ];
  ourImport(list, path);
  Deno.writeTextFileSync(empty, "");
  const name = run(["head", "-1", list]).split("=")[0];
  const [ours, bare] = inTurns(
    41,
    () => milliseconds(() => run([...CLI, "--db", path, "lookup", name])),
    () => milliseconds(() => run([Deno.execPath(), "run", "--no-config", empty])),
  );
  return [{
    what: "A whole `i2pbook lookup`",
    ours: `${ours.toFixed(0)} ms`,
    baseline: `empty script ${bare.toFixed(0)} ms`,
    ratio: ours / bare,
    goal: ["≤", 2.5],
  }];
}
