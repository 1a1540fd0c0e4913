/** /api/lookup under wrk. */
import {
  bareServer,
  CLI,
  has,
  hostsFile,
  installRelease,
  median,
  perSecond,
  RELEASE,
  type Row,
  run,
  startServer,
} from "./measure.ts";

function load(url: string, lua: string): { rate: number; errors: number } {
  const output = run(["wrk", "-t1", "-c32", "-d4s", "-s", lua, url]);
  const failures = [
    ...output.matchAll(/(?:Non-2xx or 3xx responses:|connect|read|write|timeout) (\d+)/g),
  ];
  return {
    rate: Number(/Requests\/sec:\s*([\d.]+)/.exec(output)![1]),
    errors: failures.reduce((sum, [, count]) => sum + Number(count), 0),
  };
}

export async function httpRows(folder: string): Promise<Row[]> {
  if (!has("wrk")) return [];
  const [list, book, lua] = [
    hostsFile(folder, 100_000),
    [...CLI, "--db", `${folder}/http.db`],
    `${folder}/names.lua`,
  ];
  run([...book, "import", list]);
  const names = run(["head", "-10000", list]).trim().split("\n").map((line) => line.split("=")[0]);
  Deno.writeTextFileSync(
    lua,
    `local requests, at = {}, 0
    function init()
      for i, name in ipairs({"${
      names.join('","')
    }"}) do requests[i] = wrk.format("GET", "/api/lookup?q=" .. name) end
    end
    function request() at = at % #requests + 1; return requests[at] end`,
  );
  await using ours = await startServer([...book, "serve", "--port", "0", "--json"]);
  const size = (await (await fetch(`${ours.url}/api/lookup?q=${names[0]}`)).bytes()).length;
  await using bare = await bareServer(size);
  const ofRelease = [...installRelease(folder), ...book.slice(1)];
  await using theirs = await startServer([...ofRelease, "serve", "--port", "0", "--json"]);
  const servers = [ours, bare, theirs];
  const rounds = [1, 2, 3, 4, 5].map(() => servers.map(({ url }) => load(url, lua).rate));
  const [rate, base, theirRate] = servers.map((_, at) => median(rounds.map((round) => round[at])));

  const args = [...book.slice(1), "import", hostsFile(folder, 400_000)];
  const importing = new Deno.Command(book[0], { args, stdout: "null", stderr: "null" }).spawn();
  const busy = load(ours.url, lua);
  if (!(await importing.status).success) throw new Error("the import failed");
  return [
    {
      what: "`/api/lookup` under wrk",
      ours: perSecond(rate),
      baseline: `bare Deno.serve ${perSecond(base)}`,
      ratio: rate / base,
      goal: ["≥", 0.3],
    },
    {
      what: "Those lookups again",
      ours: perSecond(rate),
      baseline: `${RELEASE.name} ${perSecond(theirRate)}`,
      ratio: rate / theirRate,
    },
    {
      what: "Errors while an import runs",
      ours: `${busy.errors} at ${perSecond(busy.rate)}`,
      baseline: "none",
      ratio: busy.errors,
      goal: ["≤", 0],
    },
  ];
}
