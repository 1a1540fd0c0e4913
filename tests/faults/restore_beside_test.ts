/** Restoring while other programs use the book. */
import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { AddressBook } from "../../mod.ts";
import {
  cliOn,
  hostsList,
  IS_WINDOWS,
  mustRun,
  newSite,
  scratch,
  serve,
  TOKEN,
} from "../helpers.ts";

const [a, b] = [newSite(), newSite()];
const ROUNDS = Number(Deno.env.get("I2PBOOK_RUNS") ?? 20) / 5;

/** Windows neither replaces nor deletes a file that a program has open. */
const REPLACES_OPEN_FILE = { ignore: IS_WINDOWS };

/**
 * Spoils a page that no lookup or edit needs. Another program does it, as to close a file ends all
 * of a program's locks on it.
 */
async function damage(path) {
  let page;
  {
    using db = new DatabaseSync(path);
    db.exec("PRAGMA busy_timeout = 30000; PRAGMA wal_checkpoint(TRUNCATE)");
    page = db.prepare("SELECT rootpage FROM sqlite_schema WHERE name = 'probes'").get().rootpage;
  }
  await mustRun("dd", [
    "if=/dev/zero",
    `of=${path}`,
    "bs=8192",
    "count=1",
    "conv=notrunc",
    `seek=${page - 1}`,
  ]);
}

Deno.test(
  "a server follows a restore over a damaged book, and over one that was deleted",
  REPLACES_OPEN_FILE,
  async () => {
    for (const spoil of [damage, (path) => Deno.remove(path)]) {
      using folder = scratch();
      const ib = cliOn(folder.db);
      await ib("add", "x.i2p", a.base64);
      await ib("backup", folder.path("backup.db"));
      await using server = await serve(folder.db);
      const statusOf = async (name) => (await server.request(`/api/lookup?q=${name}`)).status;
      assert.match((await server.request("/hosts.txt")).text, /^x\.i2p/);

      await spoil(folder.db);
      assert.equal((await ib("restore", folder.path("backup.db"))).status, 0);
      await ib("add", "new.i2p", b.base64);
      await ib("move", "x.i2p", "--book", "private");
      assert.deepEqual([await statusOf("new.i2p"), await statusOf("x.i2p")], [200, 404]);
      assert.deepEqual((await server.request("/hosts.txt")).text.match(/^[^=]+/gm)[0], "new.i2p");
      assert.equal((await ib("check")).json.ok, true);
    }
  },
);

Deno.test("after a restore the feed's date goes on, so a reader by date gets the changed text", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  const fetchOnce = async (since) => {
    await using server = await serve(folder.db);
    const headers = since ? { "If-Modified-Since": since } : {};
    const answer = await server.request("/hosts.txt", { headers });
    // The one thread that writes has stored the date by the time that it answers this.
    await server.request("/api/undo", { method: "POST", token: TOKEN, body: '{"step":0}' });
    return { ...answer, date: answer.headers.get("last-modified") };
  };
  await ib("add", "x.i2p", a.base64);
  const first = await fetchOnce();
  await ib("backup", folder.path("backup.db"));
  await ib("add", "y.i2p", b.base64);
  const second = await fetchOnce();
  await ib("restore", folder.path("backup.db"));
  const third = await fetchOnce(second.date);
  assert.deepEqual([third.status, third.text], [200, first.text]);
  assert.ok(Date.parse(third.date) > Date.parse(second.date));
});

Deno.test(
  "with writers, a server and restores at once, each acknowledged change is in the book or beside it",
  REPLACES_OPEN_FILE,
  async () => {
    using folder = scratch();
    const ib = cliOn(folder.db);
    await ib("import", folder.write("start.txt", hostsList(1500, "start")));
    await ib("backup", folder.path("backup.db"));
    await using server = await serve(folder.db);
    using open = AddressBook.open(folder.db);

    const acknowledged = [];
    let isOver = false;
    /** `write` adds the name that it is given, and must succeed. */
    async function keepWriting(prefix, write) {
      for (let count = 0; !isOver; count++) {
        await write(`${prefix}${count}x0.i2p`);
        acknowledged.push(`${prefix}${count}x0.i2p`);
      }
    }
    const writing = Promise.all([
      keepWriting("list", async (name) => {
        const list = folder.write("list.txt", hostsList(300, name.slice(0, -5)));
        const { status, out } = await ib("import", list);
        assert.equal(status, 0, out);
      }),
      keepWriting("api", async (name) => {
        const body = JSON.stringify({ name, address: a.b32 });
        const { status, text } = await server.request("/api/add", {
          method: "POST",
          token: TOKEN,
          body,
        });
        assert.equal(status, 200, text);
      }),
      keepWriting("module", async (name) => {
        open.add(name, b.b32);
        await new Promise((resolve) => setTimeout(resolve, 10));
      }),
    ]).finally(() => isOver = true);

    const files = [folder.db];
    const restoring = (async () => {
      for (let round = 0; round < ROUNDS && !isOver; round++) {
        if (round % 2 === 1) await damage(folder.db);
        const { status, json, out } = await ib("restore", folder.path("backup.db"));
        assert.equal(status, 0, out);
        files.push(json.previous);
      }
    })().finally(() => isOver = true);
    await Promise.all([writing, restoring]);

    const found = new Set();
    for (const file of files) {
      using db = new DatabaseSync(file);
      for (const { name } of db.prepare("SELECT name FROM targets").all()) found.add(name);
    }
    assert.deepEqual(acknowledged.filter((name) => !found.has(name)), []);
    assert.deepEqual([files.length, open.check().problems], [ROUNDS + 1, []]);
  },
);
