/** The browser's proxy, against the last release's and against the same upstream asked directly. */
import {
  CLI,
  hostsFile,
  installRelease,
  median,
  NEW_FEATURES,
  REAL_SIZE,
  RELEASE,
  type Row,
  run,
  script,
  type Server,
  startServer,
} from "./measure.ts";

const REQUESTS = 6000;
const PAGE_BYTES = 2000;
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

/** Asks each address in turn, so that a busy moment hits all alike. Gives the medians. */
async function byTurns<Asked>(
  rounds: number,
  all: readonly Asked[],
  ask: (asked: Asked, round: number) => Promise<number>,
): Promise<number[]> {
  const times = all.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    // The order changes, as whichever comes first finds the machine awake or not.
    const order = [...all.keys()].map((at) => (at + round) % all.length);
    for (const at of order) times[at].push(await ask(all[at], round));
  }
  return times.map(median);
}

function addedRow(what: string, [ours, theirs, direct]: number[]): Row {
  const added = (time: number): string => `${(time - direct).toFixed(2)} ms`;
  const baseline = `${RELEASE.name} ${added(theirs)}`;
  return {
    what,
    ours: added(ours),
    baseline,
    ratio: (ours - direct) / (theirs - direct),
    goal: ["≤", 1],
  };
}

export async function proxyRows(folder: string): Promise<Row[]> {
  const list = hostsFile(folder, REAL_SIZE.count, REAL_SIZE.shareOfDsa);
  const names = run(["head", "-20", list]).trim().split("\n").map((line) => line.split("=")[0]);
  await using upstream = await startServer([
    Deno.execPath(),
    "run",
    "-A",
    script("upstream.ts"),
    list,
  ]);
  const serving = (command: string[], book: string, flags: readonly string[]): Promise<Server> => {
    run([...command, "--db", book, "import", list]);
    const addresses = [
      "--port",
      "0",
      "--proxy-port",
      "0",
      "--proxy",
      upstream.url,
      "--sam",
      upstream.url,
    ];
    return startServer([...command, "--db", book, "serve", "--json", ...addresses, ...flags]);
  };
  await using ours = await serving(CLI, `${folder}/ours.db`, NEW_FEATURES);
  await using theirs = await serving(installRelease(folder), `${folder}/theirs.db`, []);
  const addresses = [ours.proxy!, theirs.proxy!, upstream.url];

  const onNew = await byTurns(
    REQUESTS,
    addresses,
    (address, round) => download(address, names[round % names.length], PAGE_BYTES),
  );
  using kept = new DisposableStack();
  const connections = (await Promise.all(addresses.map(connectTo))).map((one) => kept.use(one));
  const onKept = await byTurns(REQUESTS, connections, (one) => askAgain(one, names[0], PAGE_BYTES));
  const [through, throughTheirs, direct] = await byTurns(
    9,
    addresses,
    (address) => download(address, names[0], GIGABYTE),
  );
  const rate = (time: number): string => `${Math.round(1e6 / time).toLocaleString("en")} MB/s`;
  return [
    addedRow("Time that the proxy adds, on a kept connection", onKept),
    addedRow("On a new connection", onNew),
    {
      what: "A 1 GB download through it",
      ours: rate(through),
      baseline: `direct ${rate(direct)}`,
      ratio: direct / through,
      goal: ["≥", 0.5],
    },
    {
      what: "That download again",
      ours: rate(through),
      baseline: `${RELEASE.name} ${rate(throughTheirs)}`,
      ratio: throughTheirs / through,
    },
  ];
}
