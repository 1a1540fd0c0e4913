/** The browser's proxy, against the same upstream asked directly. */
import {
  CLI,
  hostsFile,
  median,
  megabytes,
  residentMegabytes,
  type Row,
  run,
  script,
  startServer,
} from "./measure.ts";

const GIGABYTE = 1e9;
const space = new Uint8Array(1024 * 1024);

function connectTo(address: string): Promise<Deno.TcpConn> {
  return Deno.connect({ hostname: "127.0.0.1", port: Number(address.split(":")[1]) });
}

function requestFor(name: string, size: number, more = ""): Uint8Array {
  return new TextEncoder().encode(
    `GET http://${name}/${size} HTTP/1.1\r\nHost: ${name}\r\nReferer: http://${name}/\r\n${more}\r\n`,
  );
}

/** The milliseconds for one request on a new connection. */
async function download(address: string, name: string, size: number): Promise<number> {
  const start = performance.now();
  using connection = await connectTo(address);
  await connection.write(requestFor(name, size, "Connection: close\r\n"));
  let received = 0;
  for (let length; (length = await connection.read(space)) !== null;) received += length;
  if (received <= size) throw new Error("the answer is cut short");
  return performance.now() - start;
}

/** The same on a connection that is kept. The body is zeros, and no head has one. */
async function askAgain(connection: Deno.TcpConn, name: string, size: number): Promise<number> {
  const start = performance.now();
  await connection.write(requestFor(name, size));
  for (let received = 0; received < size;) {
    const length = await connection.read(space);
    if (length === null) throw new Error("the connection was not kept");
    const bodyStart = space.subarray(0, length).indexOf(0);
    if (bodyStart >= 0) received += length - bodyStart;
  }
  return performance.now() - start;
}

function addedRow(what: string, [through, direct]: number[], goal: number | null): Row {
  return {
    what,
    ours: `${(through - direct).toFixed(2)} ms, to ${direct.toFixed(2)} ms`,
    baseline: "1 ms",
    ratio: through - direct,
    goal: goal === null ? undefined : ["≤", goal],
  };
}

export async function proxyRows(folder: string): Promise<Row[]> {
  const [list, book] = [hostsFile(folder, 100_000), [...CLI, "--db", `${folder}/proxy.db`]];
  run([...book, "import", list]);
  const names = run(["head", "-3000", list]).trim().split("\n").map((line) => line.split("=")[0]);
  await using upstream = await startServer([Deno.execPath(), "run", "-A", script("upstream.ts")]);
  await using ours = await startServer([
    ...book,
    "serve",
    "--json",
    "--port",
    "0",
    "--proxy-port",
    "0",
    "--proxy",
    upstream.url,
    "--sam",
    upstream.url,
  ]);
  const byTurns = async (asked: readonly string[], size: number): Promise<number[]> => {
    const [through, direct]: number[][] = [[], []];
    for (const name of asked) {
      through.push(await download(ours.proxy!, name, size));
      direct.push(await download(upstream.url, name, size));
    }
    return [median(through), median(direct)];
  };
  const firstTime = await byTurns(names, 2000);
  const onNew = await byTurns(names, 2000);
  using keptByUs = await connectTo(ours.proxy!);
  using keptDirect = await connectTo(upstream.url);
  const onKept: number[][] = [[], []];
  for (const _ of names) {
    onKept[0].push(await askAgain(keptByUs, names[0], 2000));
    onKept[1].push(await askAgain(keptDirect, names[0], 2000));
  }
  await download(ours.proxy!, names[0], GIGABYTE / 10);
  const before = residentMegabytes(ours.pid).now;
  const [long, short] = await byTurns(names.slice(0, 5), GIGABYTE);
  const after = residentMegabytes(ours.pid).peak;
  const rate = (time: number): string => `${Math.round(1e6 / time).toLocaleString("en")} MB/s`;
  return [
    addedRow("Time that the proxy adds, on a kept connection", onKept.map(median), 0.25),
    addedRow("On a new connection", onNew, 1),
    addedRow("The same, where it first asks for the name", firstTime, null),
    {
      what: "A 1 GB download through it",
      ours: rate(long),
      baseline: `direct ${rate(short)}`,
      ratio: short / long,
      goal: ["≥", 0.5],
    },
    {
      what: "Its peak of memory, after five",
      ours: megabytes(after),
      baseline: `after 100 MB ${megabytes(before)}`,
      ratio: after / before,
      goal: ["≤", 1.1],
    },
  ];
}
