/** Whether the server keeps answering while it works, and what slow readers cost it. */
import { DatabaseSync } from "node:sqlite";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import {
  CLI,
  has,
  hostsFile,
  megabytes,
  removeBook,
  residentMegabytes,
  type Row,
  run,
  type Server,
  startServer,
} from "./measure.ts";
import { signedHosts } from "./signed_hosts.ts";

const HOSTS = 100_000;
const SLOWEST = 100;

/** The slowest of lookups that follow each other while `work` runs. */
async function slowestLookup(server: Server, work: Promise<unknown>): Promise<number> {
  let isOver = false;
  let slowest = 0;
  const watched = work.finally(() => isOver = true);
  while (!isOver) {
    const start = performance.now();
    const response = await fetch(`${server.url}/api/lookup?q=site7.i2p`);
    await response.bytes();
    if (response.status >= 500) throw new Error("a lookup failed");
    slowest = Math.max(slowest, performance.now() - start);
  }
  await watched;
  return slowest;
}

/** Through curl, so that moving a large body does not slow the program that is timing. */
async function curl(server: Server, path: string, ...args: string[]): Promise<string> {
  const { success, stdout } = await new Deno.Command("curl", {
    args: [
      "-sf",
      "--noproxy",
      "*",
      "-H",
      `Authorization: Bearer ${server.token}`,
      ...args,
      server.url + path,
    ],
  }).output();
  if (!success) throw new Error(`${path} failed`);
  return new TextDecoder().decode(stdout);
}

async function expect(answer: Promise<string>, text: string): Promise<void> {
  if (!(await answer).includes(text)) throw new Error(`no ${text} in ${await answer}`);
}

function tagOfFeed(server: Server): Promise<string> {
  return curl(server, "/hosts.txt", "-o", "/dev/null", "-w", "%header{etag}");
}

export async function stallRows(folder: string): Promise<Row[]> {
  if (!has("curl")) return [];
  const [plain, signed, junk] = [hostsFile(folder, HOSTS), `${folder}/signed`, `${folder}/junk.gz`];
  Deno.writeTextFileSync(signed, signedHosts(HOSTS).join("\n"));
  Deno.writeFileSync(junk, gzipSync("x\n".repeat(4_900_000)));
  const path = `${folder}/stalls.db`;
  const book = [...CLI, "--db", path];
  const rows: Row[] = [];

  async function measure(
    what: string,
    flags: readonly string[],
    work: (server: Server) => Promise<unknown>,
  ): Promise<void> {
    await using server = await startServer([...book, "serve", "--port", "0", "--json", ...flags]);
    const slowest = await slowestLookup(server, work(server));
    const idle = await slowestLookup(server, sleep(1000));
    rows.push({
      what: `Slowest lookup while ${what}`,
      ours: `${slowest.toFixed(0)} ms`,
      baseline: `${SLOWEST} ms (idle: ${idle.toFixed(0)} ms)`,
      ratio: slowest / SLOWEST,
      goal: ["≤", 1],
    });
  }
  const update = (server: Server) => curl(server, "/api/update", "-X", "POST");

  await measure(
    "100,000 hosts are uploaded",
    [],
    (server) =>
      expect(curl(server, "/api/import", "--data-binary", `@${plain}`), `"added":${HOSTS}`),
  );
  removeBook(path);
  run([...book, "subscribe", `file://${signed}`]);
  await measure(
    "100,000 signed lines are applied",
    [],
    (server) => expect(update(server), `"added":${HOSTS}`),
  );
  await measure("their feed is built and rebuilt", [], async (server) => {
    const first = await tagOfFeed(server);
    await curl(server, "/api/remove", "-d", '{"name":"site1.i2p"}');
    while (await tagOfFeed(server) === first) await sleep(200);
  });
  run([...book, "unsubscribe", `file://${signed}`]);
  run([...book, "subscribe", `file://${junk}`]);
  await measure("a feed of junk is read", [], (server) => expect(update(server), "junk_feed"));

  using other = new DatabaseSync(path);
  other.exec("BEGIN IMMEDIATE");
  await measure("another program holds the book", ["--update-every", "1h"], async (server) => {
    while (!(await curl(server, "/api/feeds")).includes('"failure":{')) await sleep(500);
  });
  return rows;
}

export async function slowReaderRows(folder: string): Promise<Row[]> {
  if (!has("curl")) return [];
  const book = [...CLI, "--db", `${folder}/readers.db`];
  const list = hostsFile(folder, 30_000);
  run([...book, "import", list]);
  await using server = await startServer([...book, "serve", "--port", "0", "--json"]);
  await tagOfFeed(server);
  await sleep(2000);
  const before = residentMegabytes(server.pid).now;
  using readers = new DisposableStack();
  for (let count = 0; count < 60; count++) {
    const port = Number(new URL(server.url).port);
    const reader = readers.use(await Deno.connect({ hostname: "127.0.0.1", port }));
    await reader.write(
      new TextEncoder().encode("GET /hosts.txt HTTP/1.1\r\nHost: localhost\r\n\r\n"),
    );
    await reader.read(new Uint8Array(1024));
  }
  await sleep(2000);
  const added = residentMegabytes(server.pid).now - before;
  const size = Deno.statSync(list).size / 1e6;
  return [{
    what: "Memory added by 60 slow readers",
    ours: megabytes(added),
    baseline: `the feed's ${megabytes(size)}`,
    ratio: added / size,
    goal: ["≤", 3],
  }];
}
