/** What a server with a book of real size holds, at work and at rest. */
import { setTimeout as sleep } from "node:timers/promises";
import {
  CLI,
  hostsFile,
  installRelease,
  median,
  megabytes,
  NEW_FEATURES,
  REAL_SIZE,
  RELEASE,
  residentMegabytes,
  type Row,
  run,
  type Server,
  startServer,
} from "./measure.ts";

const COPIES = 3;
const ROUNDS = 10;
const REST = 90_000;
const UPDATES = 340;

async function ask(server: Server, path: string, body?: string): Promise<string> {
  const headers = { Authorization: `Bearer ${server.token}` };
  const response = await fetch(server.url + path, { headers, body, method: body ? "POST" : "GET" });
  if (!response.ok) throw new Error(`${path} failed: ${await response.text()}`);
  return await response.text();
}

function serving(command: string[], book: string, flags: readonly string[]): Promise<Server> {
  const ports = ["--port", "0", "--proxy-port", "0"];
  return startServer([...command, "--db", book, "serve", "--json", ...ports, ...flags]);
}

/** The list with ten names that no other round has, so that each round changes the book. */
function listOfRound(list: string, round: number): string {
  return list + list.split("\n", 10).map((line) => `r${round}-${line}\n`).join("");
}

function realList(folder: string): string {
  return Deno.readTextFileSync(hostsFile(folder, REAL_SIZE.count, REAL_SIZE.shareOfDsa));
}

/** The peak of each server while it works, and its size after a rest. They run side by side. */
async function sizesOf(list: string, servers: Server[]): Promise<{ peak: number; now: number }[]> {
  for (let round = 0; round < ROUNDS; round++) {
    for (const server of servers) {
      await ask(server, "/api/import", listOfRound(list, round));
      for (const path of ["/hosts.txt", "/", "/?q=mer"]) await ask(server, path);
    }
  }
  await sleep(REST);
  return servers.map(({ pid }) => residentMegabytes(pid));
}

export async function memoryRows(folder: string): Promise<Row[]> {
  const release = installRelease(folder);
  await using running = new AsyncDisposableStack();
  const [ours, theirs]: Server[][] = [[], []];
  for (let copy = 0; copy < COPIES; copy++) {
    ours.push(running.use(await serving(CLI, `${folder}/ours-${copy}.db`, NEW_FEATURES)));
    theirs.push(running.use(await serving(release, `${folder}/theirs-${copy}.db`, [])));
  }
  const sizes = await sizesOf(realList(folder), [...ours, ...theirs]);
  const row = (what: string, field: "peak" | "now"): Row => {
    const [size, base] = [sizes.slice(0, COPIES), sizes.slice(COPIES)]
      .map((some) => median(some.map((one) => one[field])));
    const baseline = `${RELEASE.name} ${megabytes(base)}`;
    return { what, ours: megabytes(size), baseline, ratio: size / base, goal: ["≤", 1] };
  };
  return [
    row("A server's peak of memory, with 5,000 names", "peak"),
    row("After 90 s of rest", "now"),
  ];
}

export async function updateRows(folder: string): Promise<Row[]> {
  const [list, feed] = [realList(folder), `${folder}/feed.txt`];
  const publish = (round: number): void => {
    Deno.writeTextFileSync(`${feed}.new`, listOfRound(list, round));
    Deno.renameSync(`${feed}.new`, feed);
  };
  publish(0);
  run([...CLI, "--db", `${folder}/book.db`, "subscribe", feed]);
  await using server = await serving(CLI, `${folder}/book.db`, ["--update-every", "300ms"]);
  const [name] = list.split("=", 1);
  const sizes = [];
  for (let round = 0; round < UPDATES; round++) {
    publish(round);
    const isThere = async () =>
      (await (await fetch(`${server.url}/api/lookup?q=r${round}-${name}`)).json()).found;
    while (!await isThere()) await sleep(100);
    sizes.push(residentMegabytes(server.pid).now);
  }
  const [early, late] = [Math.max(...sizes.slice(0, 100)), Math.max(...sizes.slice(-100))];
  return [{
    what: `The most that it holds in the last 100 of ${UPDATES} updates`,
    ours: megabytes(late),
    baseline: `in the first 100 ${megabytes(early)}`,
    ratio: late / early,
    goal: ["≤", 1.1],
  }];
}
