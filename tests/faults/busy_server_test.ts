/** The server while it works, waits, or lacks files. bench/stalls.ts has the times. */
import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { repeat } from "../../app/server/jobs/schedule.ts";
import { Thread } from "../../app/server/jobs/calls.ts";
import { inTurns } from "../../app/server/jobs/threads.ts";
import { LIMITS } from "../../lib/limits.ts";
import { AddressBook } from "../../mod.ts";
import {
  CLI,
  cliOn,
  eventually,
  hostsList,
  NEEDS_UNIX,
  newSite,
  ROOT,
  run,
  scratch,
  serve,
  tcpServer,
  TOKEN,
  utf8,
} from "../helpers.ts";
import { fakeI2cp } from "../fake_routers.ts";

const site = newSite();

const post = (server, path, body) => server.request(path, { method: "POST", token: TOKEN, body });
const add = (server, name, book = "local") =>
  post(server, "/api/add", JSON.stringify({ name, address: site.base64, book }));

function lock(path) {
  const db = new DatabaseSync(path);
  db.exec("PRAGMA busy_timeout = 10000; BEGIN IMMEDIATE");
  return db;
}

const connect = (server) =>
  Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(server.url).port) });

const underLimit = (
  limit,
) => ["sh", "-c", `ulimit ${limit} && exec "$@"`, "sh", Deno.execPath(), ...CLI];

Deno.test("while an edit waits for another program, all else is answered, and its page shows progress", async () => {
  using folder = scratch();
  await using server = await serve(folder.db);
  await add(server, "first.i2p");
  const other = lock(folder.db);
  const form = await post(
    server,
    "/do/add",
    new URLSearchParams({ name: "late.i2p", address: site.b32 }),
  );
  const path = form.headers.get("location");
  assert.match(path, /^\/progress\?task=/);

  const waiting = await server.request(path, { token: TOKEN });
  assert.deepEqual([waiting.status, waiting.headers.get("refresh")], [200, "1"]);
  assert.equal((await server.request(path)).status, 401);
  assert.equal((await server.request("/api/lookup?q=first.i2p")).status, 200);
  assert.equal((await server.request("/api/lookup?q=late.i2p")).status, 404);
  assert.match((await server.request("/hosts.txt")).text, /^first\.i2p=/);

  other.close();
  const next = await eventually(async () =>
    (await server.request(path, { token: TOKEN })).headers.get("location")
  );
  assert.match(
    (await server.request(next, { token: TOKEN })).text,
    /Added to the local book.*Undo/s,
  );
});

Deno.test("a long update says which feed it is at, and offers no undo of another's step", async () => {
  using folder = scratch();
  const mayAnswer = Promise.withResolvers();
  await using proxy = tcpServer(async (peer) => {
    await peer.until("\r\n\r\n");
    await mayAnswer.promise;
    await peer.write(utf8("HTTP/1.1 500 No\r\nContent-Length: 0\r\n\r\n"));
  });
  await using server = await serve(folder.db, ["--proxy", proxy.address]);
  await post(server, "/api/subscribe", '{"url":"http://feed.i2p/h"}');
  const path = (await post(server, "/do/update", new URLSearchParams())).headers.get("location");
  assert.match(
    (await server.request(path, { token: TOKEN })).text,
    /Fetching http:\/\/feed\.i2p\/h/,
  );
  assert.equal((await add(server, "meanwhile.i2p")).status, 200);
  mayAnswer.resolve();
  const next = await eventually(async () =>
    (await server.request(path, { token: TOKEN })).headers.get("location")
  );
  const { text } = await server.request(next, { token: TOKEN });
  assert.match(text, /role="alert"/);
  assert.doesNotMatch(text, /Undo/);
});

Deno.test("the feed's validators survive a restart", async () => {
  using folder = scratch();
  await cliOn(folder.db)("add", "a.i2p", site.base64);
  await using first = await serve(folder.db);
  const etag = (await first.request("/hosts.txt")).headers.get("etag");
  using book = AddressBook.open(folder.db);
  const stored = await eventually(() => book.edition("hosts.txt"));
  await first.stop();
  book.saveEdition({ ...stored, modified: Date.UTC(2025, 0, 1) });

  await using second = await serve(folder.db);
  const { headers } = await second.request("/hosts.txt");
  assert.deepEqual(
    [headers.get("etag"), headers.get("last-modified")],
    [etag, "Wed, 01 Jan 2025 00:00:00 GMT"],
  );
});

Deno.test(
  "a large feed is rebuilt unasked, and a reader two editions behind is cut off",
  async () => {
    using folder = scratch();
    await using server = await serve(folder.db);
    await post(server, "/api/import", hostsList(30_000));
    using slow = await connect(server);
    await slow.write(utf8("GET /hosts.txt HTTP/1.1\r\nHost: localhost\r\n\r\n"));
    const head = new Uint8Array(1000);
    await slow.read(head);
    const announced = Number(/content-length: (\d+)/i.exec(new TextDecoder().decode(head))[1]);

    using book = AddressBook.open(folder.db);
    const tags = [];
    for (const name of ["one.i2p", "two.i2p", null]) {
      const tag = () => book.edition("hosts.txt")?.tag;
      tags.push(await eventually(() => !tags.includes(tag()) && tag()));
      if (name) book.add(name, site.base64);
    }
    assert.match((await server.request("/hosts.txt")).text, /^two\.i2p=/m);
    let received = 0;
    for (let length; (length = await slow.read(head).catch(() => null));) received += length;
    assert.ok(received > 0 && received < announced - 1000, `${received} of ${announced}`);
  },
);

Deno.test("a private change is no reason to rebuild the feed", () => {
  using book = AddressBook.open(":memory:");
  book.add("a.i2p", site.base64);
  book.subscribe("http://feed.i2p/");
  const version = book.publicVersion;
  book.add("pet.i2p", newSite().base64, { book: "private" });
  book.applyFeeds([{ url: "http://feed.i2p/", body: null }]);
  assert.equal(book.publicVersion, version);
});

Deno.test(
  "the server outlives running out of files, and then answers and edits again",
  NEEDS_UNIX,
  async () => {
    using folder = scratch();
    const limited = underLimit("-n 256");
    await using server = await serve(folder.db, [], { command: limited });
    using early = await connect(server);
    const crowd = [];
    for (let count = 0; count < 300; count++) {
      const connection = await connect(server).catch(() => null);
      await connection?.write(utf8("GET / HTT")).catch(() => {});
      if (connection) crowd.push(connection);
    }
    await eventually(() => server.errors().includes("no connection can be taken"));
    // This needs a thread, whose start without files would end the process.
    await early.write(utf8("GET /hosts.txt HTTP/1.1\r\nHost: localhost\r\n\r\n")).catch(() => {});
    await early.read(new Uint8Array(1)).catch(() => {});
    for (const connection of crowd) connection.close();

    await eventually(async () => (await server.request("/health")).status === 200);
    assert.equal((await add(server, "after.i2p")).status, 200);
    assert.match((await server.request("/hosts.txt")).text, /^after\.i2p=/);
    const { status, err } = await server.stop();
    assert.equal(status, 0);
    assert.match(err, /Too many open files/);
    assert.doesNotMatch(err, /Uncaught|panic| at /);
  },
);

Deno.test("a book in memory is served and edited too", async () => {
  await using server = await serve(":memory:");
  await add(server, "a.i2p");
  assert.match((await server.request("/hosts.txt")).text, /^a\.i2p=/);
});

Deno.test("a book opened only for queries makes no file, and refuses every change", () => {
  using folder = scratch();
  using reader = AddressBook.open(folder.db, { queryOnly: true });
  assert.throws(() => reader.add("a.i2p", site.b32), { code: "book_read_only" });
  Deno.writeTextFileSync(folder.db, "");
  assert.equal(reader.exists, false);
  using writer = AddressBook.open(folder.db);
  writer.add("a.i2p", site.b32);
  assert.equal(reader.lookup("a.i2p").found, true);
  assert.throws(() => reader.remove("a.i2p"), { code: "book_read_only" });
});

Deno.test("a thread that fails ends its calls with an error, and is started anew", async () => {
  const thread = new Thread({ role: "no such role" });
  for (const _ of [1, 2]) await assert.rejects(thread.call("feed", {}), { code: "no_thread" });
});

Deno.test("a failed run is tried again soon, ever less often, and the schedule keeps its time", async () => {
  const outcomes = [false, false, false, true, true];
  const log = [];
  const over = Promise.withResolvers();
  const state = repeat((isRetry) => {
    log.push(isRetry ? "retry" : "run");
    return outcomes.shift() ? Promise.resolve() : Promise.reject(new Error("busy"));
  }, {
    every: 300_000,
    onFailure: () => log.push(state.failure.message),
    sleep(wait) {
      log.push([15, 30, 60, 195, 300].find((most) => wait <= most * 1000 && wait >= most * 900));
      return outcomes.length > 0 ? Promise.resolve() : new Promise(over.resolve);
    },
  });
  await over.promise;
  assert.equal(
    log.join(" "),
    "run busy 15 retry busy 30 retry busy 60 retry 195 run 300",
  );
  assert.equal(state.failure, null);
});

Deno.test("a scheduled update that fails is recorded, and shown with its next try", async () => {
  using folder = scratch();
  await cliOn(folder.db)("subscribe", `file://${folder.db}.missing`);
  await using server = await serve(folder.db, ["--update-every", "12h"]);
  const { rows, schedule } = await eventually(async () => {
    const { json } = await server.request("/api/feeds", { token: TOKEN });
    return json.schedule.next && json;
  });
  assert.equal(rows[0].result.error.code, "feed_unreachable");
  assert.ok(Date.parse(schedule.next) - Date.parse(schedule.failure.time) <= 16_000);
  assert.match((await server.request("/feeds", { token: TOKEN })).text, /scheduled update failed/);
});

Deno.test("a read whose visitor has gone is dropped, and only so many wait", async () => {
  const [ran, mayEnd] = [[], Promise.withResolvers()];
  const reader = inTurns({ call: (_, input) => ran.push(input) && mayEnd.promise });
  const call = (input, signal) =>
    reader.call("search", input, { signal }).catch(({ code }) => code);
  const first = call("first");
  await eventually(() => ran.length > 0);
  const leaving = new AbortController();
  const gone = Array.from({ length: LIMITS.waitingReads }, () => call("gone", leaving.signal));
  assert.equal(await call("one too many"), "server_busy");
  leaving.abort();
  const last = call("last");
  mayEnd.resolve();
  await Promise.all([first, last, ...gone]);
  assert.deepEqual(ran, ["first", "last"]);
});

Deno.test(
  "under a limit of 1 GiB on its data, a list is imported and the server works",
  NEEDS_UNIX,
  async () => {
    using folder = scratch();
    const limited = underLimit("-d 1048576");
    const list = folder.write("hosts.txt", hostsList(5000));
    assert.equal(
      (await run("sh", [...limited.slice(1), "--db", folder.db, "import", list])).status,
      0,
    );
    await using server = await serve(folder.db, [], { command: limited });
    assert.equal((await add(server, "a.i2p")).status, 200);
    assert.match((await server.request("/hosts.txt")).text, /^a\.i2p=/);
    assert.equal((await server.request("/api/search?q=host4999")).json.rows.length, 1);
  },
);

Deno.test("a thread that runs out of heap fails its job, and the server goes on", async () => {
  using folder = scratch();
  const small = [Deno.execPath(), CLI[0], "--v8-flags=--max-old-space-size=30", ...CLI.slice(1)];
  await using server = await serve(folder.db, [], { command: small });
  const rows = Array.from({ length: 400_000 }, (_, at) => `{"name":"${at}.i2p","b32":0}`);
  const { status, json } = await post(server, "/api/import", `[${rows}]`);
  assert.deepEqual([status, json.error.code], [503, "no_thread"]);
  assert.match(json.error.message, /memory/);
  assert.equal((await add(server, "after.i2p")).status, 200);
});

Deno.test(
  "without files to spare, a book says that, and does not blame its folder",
  NEEDS_UNIX,
  async () => {
    using folder = scratch();
    await cliOn(folder.db)("add", "a.i2p", site.b32);
    const script = folder.write(
      "starved.ts",
      `import { AddressBook } from ${JSON.stringify(import.meta.resolve("../../mod.ts"))};
    const files = [];
    try { while (true) files.push(Deno.openSync("/dev/null")); } catch { files.pop().close(); }
    try { AddressBook.open(Deno.args[0]).note("a.i2p", "x"); } catch (e) { console.log(e.code); }`,
    );
    const deno = [Deno.execPath(), "run", "-A", "--config", `${ROOT}deno.json`, script, folder.db];
    const { out, err } = await run("sh", ["-c", 'ulimit -n 200 && exec "$@"', "sh", ...deno]);
    assert.equal(out, "too_many_files\n", err);
  },
);

Deno.test("on a new book the first probe waits for the first update's names", async () => {
  using folder = scratch();
  const feed = folder.write("feed.txt", `a.i2p=${site.base64}`);
  await cliOn(folder.db)("subscribe", feed);
  await using router = fakeI2cp([site]);
  const flags = ["--update-every", "12h", "--probe-every", "24h", "--i2cp", router.address];
  await using server = await serve(folder.db, flags);
  assert.equal(
    await eventually(() => /probed: .*/.exec(server.errors())?.[0]),
    "probed: 1 up, 0 down, 0 unknown",
  );
});
