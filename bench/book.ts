/** Lookups on 100,000 hosts. */
import { DatabaseSync } from "node:sqlite";
import { AddressBook, encodeB33 } from "../mod.ts";
import { bareImport } from "./bare.ts";
import { CLI, hostsFile, inTurns, milliseconds, perSecond, type Row, run } from "./measure.ts";

const HOSTS = 100_000;

export function lookupRows(folder: string): Row[] {
  const list = hostsFile(folder, HOSTS);
  run([...CLI, "--db", `${folder}/ours.db`, "import", list]);
  bareImport(list, `${folder}/bare.db`);
  using book = AddressBook.open(`${folder}/ours.db`);
  const bare = new DatabaseSync(`${folder}/bare.db`);
  // Every other host, in an order that is that of no index.
  const sample = bare.prepare(
    "SELECT name, key FROM hosts WHERE rowid % 2 ORDER BY substr(hash, 9)",
  )
    .all() as { name: string; key: Uint8Array }[];
  const [names, keys] = [sample.map((one) => one.name), sample.map((one) => one.key)];
  const b33 = (publicKey: Uint8Array): string =>
    encodeB33({ sigType: 7, blindedSigType: 11, publicKey, needsKey: false, needsSecret: false });
  const kinds: [string, string[], string, (string | Uint8Array)[]][] = [
    ["name", names, "name", names],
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
  run([...CLI, "--db", path, "import", list]);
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
