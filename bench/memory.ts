/** What a server with a book of real size holds, at work and at rest. */
import { setTimeout as sleep } from "node:timers/promises";
import {
  bareServer,
  CLI,
  hostsFile,
  megabytes,
  REAL_SIZE,
  residentMegabytes,
  type Row,
  run,
  type Server,
  startServer,
} from "./measure.ts";

const ROUNDS = 10;
const REST = 90_000;
const UPDATES = 340;

async function ask(server: Server, path: string, body?: string): Promise<string> {
  const headers = { Authorization: `Bearer ${server.token}` };
  const response = await fetch(server.url + path, { headers, body, method: body ? "POST" : "GET" });
  if (!response.ok) throw new Error(`${path} failed: ${await response.text()}`);
  return await response.text();
}

function serving(folder: string, ...flags: string[]): Promise<Server> {
  const ports = ["--port", "0", "--proxy-port", "0"];
  return startServer([...CLI, "--db", `${folder}/book.db`, "serve", "--json", ...ports, ...flags]);
}

/** The list with ten names that no other round has, so that each round changes the book. */
function listOfRound(list: string, round: number): string {
  return list + list.split("\n", 10).map((line) => `r${round}-${line}\n`).join("");
}

function realList(folder: string): string {
  return Deno.readTextFileSync(hostsFile(folder, REAL_SIZE.count, REAL_SIZE.shareOfDsa));
}

export async function memoryRows(folder: string): Promise<Row[]> {
  const list = realList(folder);
  await using bare = await bareServer(100);
  await using server = await serving(folder);
  for (let round = 0; round < ROUNDS; round++) {
    await ask(server, "/api/import", listOfRound(list, round));
    for (const path of ["/hosts.txt", "/", "/?q=mer"]) {
      await ask(server, path);
      await ask(bare, path);
    }
  }
  await sleep(REST);
  const [{ peak, now }, base] = [residentMegabytes(server.pid), residentMegabytes(bare.pid).peak];
  const row = (what: string, size: number, goal: number): Row => ({
    what,
    ours: megabytes(size),
    baseline: `bare Deno.serve ${megabytes(base)}`,
    ratio: size / base,
    goal: ["≤", goal],
  });
  return [
    row("A server's peak of memory, with 5,000 names", peak, 4.5),
    row("After 90 s of rest", now, 3),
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
  await using server = await serving(folder, "--update-every", "300ms");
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
