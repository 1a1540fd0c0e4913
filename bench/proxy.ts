/** The browser's proxy, against the same upstream asked directly. */
import {
  CLI,
  hostsFile,
  median,
  residentMegabytes,
  type Row,
  run,
  script,
  startServer,
} from "./measure.ts";

const GIGABYTE = 1e9;
const space = new Uint8Array(1024 * 1024);

/** The milliseconds for one request on a new connection, as routers close each. */
async function download(address: string, name: string, size: number): Promise<number> {
  const start = performance.now();
  using connection = await Deno.connect({
    hostname: "127.0.0.1",
    port: Number(address.split(":")[1]),
  });
  await connection.write(new TextEncoder().encode(
    `GET http://${name}/${size} HTTP/1.1\r\nHost: ${name}\r\nReferer: http://${name}/\r\nConnection: close\r\n\r\n`,
  ));
  let received = 0;
  for (let length; (length = await connection.read(space)) !== null;) received += length;
  if (received <= size) throw new Error("the answer is cut short");
  return performance.now() - start;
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
  ]);
  const byTurns = async (asked: readonly string[], size: number): Promise<number[]> => {
    const [through, direct]: number[][] = [[], []];
    for (const name of asked) {
      through.push(await download(ours.proxy!, name, size));
      direct.push(await download(upstream.url, name, size));
    }
    return [median(through), median(direct)];
  };
  const [slow, quick] = await byTurns(names, 2000);
  await download(ours.proxy!, names[0], GIGABYTE / 10);
  const before = residentMegabytes(ours.pid).now;
  const [long, short] = await byTurns(names.slice(0, 5), GIGABYTE);
  const after = residentMegabytes(ours.pid).peak;
  const rate = (time: number): string => `${Math.round(1e6 / time).toLocaleString("en")} MB/s`;
  return [{
    what: "Time that the proxy adds to a request",
    ours: `${(slow - quick).toFixed(2)} ms, to ${quick.toFixed(2)} ms`,
    baseline: "1 ms",
    ratio: slow - quick,
    goal: ["≤", 1],
  }, {
    what: "A 1 GB download through it",
    ours: rate(long),
    baseline: `direct ${rate(short)}`,
    ratio: short / long,
    goal: ["≥", 0.5],
  }, {
    what: "Its peak of memory, after five",
    ours: `${after.toFixed(0)} MB`,
    baseline: `after 100 MB ${before.toFixed(0)} MB`,
    ratio: after / before,
    goal: ["≤", 1.1],
  }];
}
