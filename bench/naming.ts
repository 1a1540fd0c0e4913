/**
 * /api/lookup against i2pd's NAMING LOOKUP. Run as a program, in a network namespace of its own,
 * it starts both and prints their rates.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { counted } from "../lib/encoding/text.ts";
import { routerWith } from "./i2pd.ts";
import {
  CLI,
  has,
  hostsFile,
  median,
  perSecond,
  type Row,
  run,
  script,
  startServer,
} from "./measure.ts";

const CONNECTIONS = [1, 32];
const SAM_PORT = 7656;
const ROUND = 3000;

interface Protocol {
  readonly port: number;
  readonly greeting?: string;
  question(name: string): string;
  /** What every whole answer ends with, and what a good one holds. */
  readonly end: string;
  readonly found: string;
}

/** One client for both, so that its own cost is the same. */
async function rate(
  protocol: Protocol,
  names: readonly string[],
  connections: number,
): Promise<number> {
  const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];
  const deadline = performance.now() + ROUND;
  let count = 0;
  await Promise.all(Array.from({ length: connections }, async () => {
    using connection = await Deno.connect({ hostname: "127.0.0.1", port: protocol.port });
    connection.setNoDelay(true);
    const buffer = new Uint8Array(4096);
    async function ask(question: string): Promise<string> {
      await connection.write(encoder.encode(question));
      let answer = "";
      while (!answer.endsWith(protocol.end)) {
        const length = await connection.read(buffer);
        if (length === null) throw new Error(`no answer to ${question}`);
        answer += decoder.decode(buffer.subarray(0, length));
      }
      return answer;
    }
    if (protocol.greeting) await ask(protocol.greeting);
    while (performance.now() < deadline) {
      const answer = await ask(protocol.question(names[count++ % names.length]));
      if (!answer.includes(protocol.found)) throw new Error(`a host was not found: ${answer}`);
    }
  }));
  return count * 1000 / ROUND;
}

async function compare(folder: string): Promise<number[][]> {
  const [list, book] = [hostsFile(folder, 100_000), [...CLI, "--db", `${folder}/naming.db`]];
  run([...book, "import", list]);
  const names = run(["head", "-10000", list]).trim().split("\n").map((line) => line.split("=")[0]);
  await using _router = await routerWith(folder, list, { sam: true });
  await using server = await startServer([...book, "serve", "--port", "0", "--json"]);
  await sleep(2000);
  const ours: Protocol = {
    port: Number(new URL(server.url).port),
    question: (name) => `GET /api/lookup?q=${name} HTTP/1.1\r\nHost: localhost\r\n\r\n`,
    end: "]}",
    found: '"found":true',
  };
  const sam: Protocol = {
    port: SAM_PORT,
    greeting: "HELLO VERSION MIN=3.1 MAX=3.1\n",
    question: (name) => `NAMING LOOKUP NAME=${name}\n`,
    end: "\n",
    found: "RESULT=OK",
  };
  const rates = [];
  for (const connections of CONNECTIONS) {
    const rounds = [];
    for (let round = 0; round < 3; round++) {
      rounds.push([await rate(ours, names, connections), await rate(sam, names, connections)]);
    }
    rates.push([median(rounds.map(([mine]) => mine)), median(rounds.map(([, its]) => its))]);
  }
  return rates;
}

export function namingRows(folder: string): Row[] {
  if (!has("i2pd") || !has("ip")) return [];
  const inside = [Deno.execPath(), "run", "-A", script("naming.ts"), folder];
  const isolated = [
    "unshare",
    "--net",
    "--map-root-user",
    "sh",
    "-c",
    'ip link set lo up && exec "$@"',
    "sh",
  ];
  const rates: number[][] = JSON.parse(run([...isolated, ...inside]));
  return rates.map(([ours, router], at) => ({
    what: `\`/api/lookup\`, ${counted(CONNECTIONS[at], "connection")}`,
    ours: perSecond(ours),
    baseline: `i2pd's SAM ${perSecond(router)}`,
    ratio: ours / router,
  }));
}

if (import.meta.main) {
  const isIsolated = Deno.networkInterfaces().every(({ name }) => name === "lo");
  if (!isIsolated) throw new Error("this starts a router, and runs only where it has no route out");
  console.log(JSON.stringify(await compare(Deno.args[0])));
}
