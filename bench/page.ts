/** The page's list, on 100,000 names that have all been probed. */
import { AddressBook, importPath } from "../mod.ts";
import { CLI, hostsFile, median, type Row, startServer } from "./measure.ts";

const LISTS = ["", "start=90000", "sort=added", "sort=seen", "state=up&sort=seen", "search=ba+tor"];
/** What still feels like one step. */
const SLOWEST = 1000;

export async function pageRows(folder: string): Promise<Row[]> {
  const path = `${folder}/page.db`;
  using book = AddressBook.open(path);
  importPath(book, hostsFile(folder, 100_000));
  book.probes.save(
    book.probes.targets().map((target, at) => (
      { target, state: at % 10 === 0 ? "up" : "down", checked: Date.now() - at }
    )),
  );
  await using server = await startServer([...CLI, "--db", path, "serve", "--port", "0", "--json"]);
  const headers = { Authorization: `Bearer ${server.token}` };
  const times = [];
  for (const query of LISTS) {
    const rounds = [];
    for (let round = 0; round < 3; round++) {
      const start = performance.now();
      const page = await (await fetch(`${server.url}/?${query}`, { headers })).text();
      if (!page.includes("Next page")) throw new Error(`no list for ${query}`);
      rounds.push(performance.now() - start);
    }
    times.push(median(rounds));
  }
  const slowest = Math.max(...times);
  return [{
    what: `Slowest of ${LISTS.length} lists on the page`,
    ours: `${slowest.toFixed(0)} ms (plain: ${times[0].toFixed(0)} ms)`,
    baseline: `${SLOWEST} ms`,
    ratio: slowest / SLOWEST,
    goal: ["≤", 1],
  }];
}
