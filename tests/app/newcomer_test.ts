/** The first things that people try at the terminal. */
import assert from "node:assert/strict";
import { AddressBook } from "../../mod.ts";
import {
  cli,
  cliOn,
  exported,
  feed,
  memoryBook,
  newSite,
  scratch,
  serve,
  TOKEN,
} from "../helpers.ts";

const [a, b, c] = [newSite(), newSite(), newSite()];

Deno.test("add gives a site that the book knows one more name", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  await ib("import", folder.write("hosts.txt", `zzz.i2p=${a.base64}`));
  const { json } = await ib("add", "pet.i2p", "zzz.i2p");
  assert.deepEqual([json.status, json.book, json.b32, json.warnings[0].code], [
    "added",
    "local",
    a.b32,
    "name_public",
  ]);
  assert.equal((await ib("add", "url.i2p", "http://www.zzz.i2p/forum?a=1")).json.b32, a.b32);
  await ib("remove", "zzz.i2p");
  assert.equal((await ib("lookup", "pet.i2p")).json.matches[0].destination, a.base64);
  const { status, json: { error } } = await ib("add", "x.i2p", "zzz.i2p");
  assert.deepEqual([status, error.code], [1, "not_found"]);
  assert.equal((await ib("add", "pet.i2p")).json.error.code, "bad_address");
});

Deno.test("one more name makes nothing public that was private", () => {
  using book = memoryBook();
  book.add("diary.i2p", a.base64, { book: "private" });
  book.add("club.i2p", b.b33With({ needsSecret: true }), { secret: "sesame" });
  feed(book, `hash.i2p=${c.b32}`);
  book.add("whole.i2p", c.base64, { book: "private" });
  assert.deepEqual(
    ["diary", "club", "hash"].map((name) => book.add(`my-${name}.i2p`, `${name}.i2p`).book),
    ["private", "private", "local"],
  );
  assert.equal(exported(book), `hash.i2p=${c.b32}\nmy-hash.i2p=${c.b32}\n`);
  book.remove("club.i2p");
  assert.equal(book.lookup("my-club.i2p").matches[0].hasSecret, true);
  assert.equal(book.add("open.i2p", "diary.i2p", { book: "local" }).book, "local");
});

Deno.test("a name without .i2p, and a URL to import, each get the next step", async () => {
  using folder = scratch();
  const said = async (...args) => (await cli(["--db", folder.db, ...args])).err;
  assert.match(await said("add", "bank", a.b32), /Did you mean bank\.i2p\?/);
  for (const url of ["http://reg.i2p/hosts.txt", "reg.i2p/hosts.txt"]) {
    assert.ok((await said("import", url)).includes(`i2pbook subscribe ${url}`));
  }
  assert.match(await said("import", `http://a.i2p/?i2paddresshelper=${a.b32}`), /i2pbook add LINK/);
  assert.doesNotMatch(await said("import", folder.path(".i2p/hosts.txt")), /URL/);
  assert.deepEqual(folder.names(), []);
});

/** A book with a conflict on each of n0.i2p to n5.i2p, and a second one on n0.i2p. */
function withConflicts(path) {
  using book = AddressBook.open(path);
  const list = (site) => Array.from({ length: 6 }, (_, at) => `n${at}.i2p=${site.base64}`);
  book.import(list(a).join("\n"));
  feed(book, [...list(b), `n0.i2p=${c.base64}`]);
}

Deno.test("several conflicts are settled as one step, or none is", async () => {
  using folder = scratch();
  withConflicts(folder.db);
  const ib = cliOn(folder.db);
  const open = async () => (await ib("conflicts")).lines.map(({ id }) => id);
  assert.equal((await ib("conflicts", "--accept", "2", "99")).json.error.code, "not_found");
  assert.equal((await ib("conflicts", "--accept", "1,7")).json.error.code, "rival_claims");
  assert.equal((await ib("conflicts", "--accept", "1", "all")).status, 2);
  assert.deepEqual(await open(), [1, 2, 3, 4, 5, 6, 7]);

  const { lines } = await ib("conflicts", "--accept", "2", "3", "--accept", "4,2");
  assert.deepEqual(lines.map(({ name }) => name), ["n1.i2p", "n2.i2p", "n3.i2p"]);
  assert.equal((await ib("lookup", "n3.i2p")).json.matches[0].b32, b.b32);
  assert.equal((await ib("conflicts", "--dismiss", "all")).lines.length, 4);
  assert.deepEqual(await open(), []);
  await ib("undo");
  assert.deepEqual(await open(), [1, 5, 6, 7]);
  await ib("revert", String((await ib("history")).json.step));
  assert.equal((await ib("lookup", "n3.i2p")).json.matches[0].b32, a.b32);
  assert.equal((await open()).length, 7);
});

Deno.test("the API settles several conflicts too", async () => {
  using folder = scratch();
  withConflicts(folder.db);
  await using server = await serve(folder.db);
  const post = async (route, fields) =>
    (await server.request(`/api/${route}`, {
      method: "POST",
      token: TOKEN,
      body: JSON.stringify(fields),
    })).json;
  assert.equal((await post("accept-all", { ids: [2, 3] })).rows.length, 2);
  assert.equal((await post("dismiss-all", { ids: "4 5" })).rows.length, 2);
  for (
    const fields of [{}, { ids: [] }, { ids: "1", all: true }, { ids: [[1]] }, {
      all: true,
      count: 2,
    }]
  ) {
    assert.ok((await post("dismiss-all", fields)).error, JSON.stringify(fields));
  }
  assert.deepEqual((await post("dismiss-all", { all: true })).rows.map(({ name }) => name), [
    "n0.i2p",
    "n5.i2p",
    "n0.i2p",
  ]);
});

Deno.test("notices of one kind are summed up, and --json keeps them all", async () => {
  using folder = scratch();
  const pairs = Array.from(
    { length: 13 },
    (_, at) => `n${at}.i2p=${a.b32}\nwww.n${at}.i2p=${b.b32}`,
  );
  const path = folder.write("hosts.txt", `${pairs.join("\n")}\nbad_name.i2p=${a.b32}`);
  await cliOn(folder.db)("subscribe", path);
  for (const args of [["import", path], ["update"]]) {
    const { err } = await cli(["--db", folder.db, ...args]);
    const notices = err.split("\n").filter((line) => line.startsWith("line "));
    assert.equal(notices.length, 2);
    assert.match(notices[0], /^line 2: .*www\.n0\.i2p.*12 more lines are like it: 4, 6, /);
    assert.match(notices[1], /^line 27: .*bad_name/);
  }
  assert.equal((await cliOn(folder.db)("import", path)).json.problems.length, 14);
});

Deno.test("notices of different causes, and names that are still public, are each told", async () => {
  using folder = scratch();
  const listOf = (names) => names.map((name) => `${name}=${a.b32}`).join("\n");
  const [good, bad] = [["a.i2p", "b.i2p", "c.i2p"], ["bad_x.i2p", "proxy.i2p", "a..b.i2p"]];
  await cliOn(folder.db)("import", folder.write("hosts.txt", listOf(good)));
  const path = folder.write("privatehosts.txt", listOf([...good, ...bad]));
  const { err } = await cli(["--db", folder.db, "import", path]);
  for (const name of [...good, ...bad]) assert.ok(err.includes(name), name);
});

Deno.test("the Add form starts on private, but for a taken name on the book that guards it", async () => {
  using folder = scratch();
  await cliOn(folder.db)("add", "bank.i2p", a.b32);
  await using server = await serve(folder.db);
  for (const [name, book] of [["", "private"], ["new.i2p", "private"], ["Bank.i2p", "local"]]) {
    const { text } = await server.request(`/add?name=${name}&address=${b.b32}`, { token: TOKEN });
    assert.equal(/name="book" value="(\w+)"\s+checked/.exec(text)[1], book, name);
  }
});
