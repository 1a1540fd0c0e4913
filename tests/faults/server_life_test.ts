/** How a server starts, keeps its times and ends, also after a crash or on a full disk. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { threadsFor } from "../../app/server/jobs/threads.ts";
import { shellWord } from "../../app/system/own_command.ts";
import { pause } from "../../app/waiting.ts";
import { AddressBook } from "../../mod.ts";
import {
  CLI,
  cliOn,
  eventually,
  firstLine,
  NEEDS_UNIX,
  newSite,
  ROOT,
  run,
  scratch,
  serve,
  spawn,
  succeeds,
  tcpServer,
  TOKEN,
} from "../helpers.ts";
import { repeat } from "../../app/server/jobs/schedule.ts";
import { closedPort, proxyBefore } from "../app/proxy_setup.ts";
import { newHome } from "../home.ts";
import { createPartial } from "../../db/store/partial_files.ts";

const site = newSite();

const add = (server, name) =>
  server.request("/api/add", {
    method: "POST",
    token: TOKEN,
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ name, address: site.base64 }),
  });

/** The book must be one file, and a copy of that file alone must have the name. */
function assertWhole(folder, name) {
  assert.deepEqual(folder.names().filter((file) => file.startsWith("book.db")), ["book.db"]);
  using copy = AddressBook.open(folder.write("copy.db", Deno.readFileSync(folder.db)));
  assert.equal(copy.lookup(name).matches[0].b32, site.b32);
}

for (const how of ["stop", "SIGTERM"]) {
  Deno.test(
    `${how} soon after an edit leaves the book as one whole file`,
    how === "stop" ? {} : NEEDS_UNIX,
    async () => {
      using folder = scratch();
      await using server = await serve(folder.db);
      assert.equal((await add(server, "new.i2p")).status, 200);
      assert.equal((await server.request("/api/search?q=new")).status, 200);
      assert.equal((await (how === "stop" ? cliOn(folder.db)("stop") : server.stop())).status, 0);
      assertWhole(folder, "new.i2p");
    },
  );
}

Deno.test("a stop during an update and a probe leaves the book as one whole file", async () => {
  using folder = scratch();
  await using proxy = tcpServer((peer) => peer.silence());
  await using i2cp = tcpServer((peer) => peer.silence());
  await cliOn(folder.db)("subscribe", `http://${site.b32}/hosts.txt`);
  const router = ["--proxy", proxy.address, "--sam", i2cp.address, "--i2cp", i2cp.address];
  await using server = await serve(folder.db, [...router, "--update-every", "12h"]);
  await add(server, "new.i2p");
  const probing = server.request("/api/probe", {
    method: "POST",
    token: TOKEN,
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ all: true }),
  }).catch(() => {});
  await eventually(() => proxy.connections > 0 && i2cp.connections > 0);
  assert.equal((await cliOn(folder.db)("stop")).status, 0);
  assertWhole(folder, "new.i2p");
  await probing;
});

Deno.test("a stop waits for a job that cannot be interrupted", async () => {
  using folder = scratch();
  await using server = await serve(folder.db);
  await add(server, "first.i2p");
  let adding, stopping;
  {
    using other = new DatabaseSync(folder.db);
    other.exec("PRAGMA busy_timeout = 9000; BEGIN IMMEDIATE");
    adding = add(server, "late.i2p").catch(() => {});
    await pause(200);
    stopping = cliOn(folder.db)("stop");
    await eventually(() => server.errors().includes("waiting for a job"));
  }
  assert.equal((await stopping).status, 0);
  assertWhole(folder, "late.i2p");
  await adding;
});

Deno.test("a thread that ends for idleness closes the book, and the next call starts another", async () => {
  using folder = scratch();
  const { writer, close } = threadsFor({ path: folder.db }, { router: {} });
  const addBy = (name) =>
    writer.call("operate", { name: "add", values: { name, address: site.base64 } });
  const { setTimeout } = globalThis;
  globalThis.setTimeout = (run, wait) => setTimeout(run, wait === 30_000 ? 0 : wait);
  try {
    await addBy("first.i2p");
    await eventually(() => folder.names().length === 1);
    await addBy("second.i2p");
    await pause(0);
    await close();
  } finally {
    globalThis.setTimeout = setTimeout;
  }
  assertWhole(folder, "second.i2p");
  await assert.rejects(addBy("third.i2p"), { code: "no_thread" });
});

/** Has `Date.now` jump as it does after a sleep, while the timers go on as they were. */
function movableClock() {
  const { now } = Date;
  let shift = 0;
  Date.now = () => now() + shift;
  return { move: (by) => shift += by, [Symbol.dispose]: () => Date.now = now };
}

const HOUR = 3_600_000;

for (
  const [what, every, jump, fails] of [
    ["after three days asleep", 12 * HOUR, 72 * HOUR, false],
    ["in place of a retry, after three days asleep", 12 * HOUR, 72 * HOUR, true],
    ["though the clock is set back", 300, -72 * HOUR, false],
  ]
) {
  Deno.test(`a schedule runs again ${what}`, async () => {
    using clock = movableClock();
    const retries = [];
    const state = repeat((isRetry) => {
      // A second run that never ends leaves no timer behind.
      if (retries.push(isRetry) > 1) return new Promise(() => {});
      return fails ? Promise.reject(new Error("no network")) : Promise.resolve();
    }, { every, onFailure() {} });
    while (!state.next) await pause(0);
    clock.move(jump);
    await eventually(() => retries.length > 1, { seconds: 10 });
    assert.deepEqual(retries, [false, false]);
  });
}

Deno.test("config and serve warn of an interval that would hammer others, and take it", async () => {
  using folder = scratch();
  const ib = cliOn(folder.db);
  assert.equal((await ib("config", "update-every", "12h")).err, "");
  const { status, json, err } = await ib("config", "update-every", "12");
  assert.deepEqual([status, json], [0, { "update-every": "12" }]);
  assert.match(err, /warning: update-every is 12 s.*12h/);
  const off = await closedPort();
  const router = ["--proxy", off, "--sam", off, "--i2cp", off];
  await using server = await serve(folder.db, [...router, "--probe-every", "5m"]);
  assert.match((await server.stop()).err, /update-every is 12 s[^]*probe-every is 300 s/);
});

/** Resets connections to `address` from another process, while this one cannot accept any. */
function resetConnections(address, count) {
  const script = `import { once } from "node:events"; import net from "node:net";
    for (let left = ${count}; left > 0; left--) {
      const socket = net.connect(${address.split(":").at(-1)}, "127.0.0.1");
      await once(socket, "connect");
      await once(socket.resetAndDestroy(), "close");
    }`;
  assert.ok(new Deno.Command(Deno.execPath(), { args: ["eval", script] }).outputSync().success);
}

Deno.test("the proxy does not pause for connections that were reset before it took them", async () => {
  await using proxy = proxyBefore();
  resetConnections(proxy.address, 40);
  const { setTimeout } = globalThis;
  const waits = [];
  globalThis.setTimeout = (run, wait) => waits.push(wait) && setTimeout(run, wait);
  const answer = await proxy.get("http://open.i2p/").finally(() =>
    globalThis.setTimeout = setTimeout
  );
  assert.ok(answer.startsWith("HTTP/1.1 200"), answer);
  assert.ok(waits.length < 10, `it waited for ${waits} ms`);
});

Deno.test("first starts at one moment agree on the token", NEEDS_UNIX, async () => {
  using folder = scratch();
  // For each of ten books, both programs wait for each other, and then ask for the token.
  const script = `import { existsSync } from "node:fs";
    import { keptToken } from "./app/server/access.ts";
    const [folder, me, other] = Deno.args;
    for (let book = 0; book < 10; book++) {
      Deno.writeTextFileSync(folder + me + book, "");
      while (!existsSync(folder + other + book));
      console.log(keptToken(folder + book));
    }`;
  const outputs = await Promise.all(
    [["a", "b"], ["b", "a"]].map((roles) =>
      run(Deno.execPath(), ["eval", script, join(folder.folder, "/"), ...roles], { cwd: ROOT })
    ),
  );
  const kept = Array.from(
    { length: 10 },
    (_, book) => Deno.readTextFileSync(folder.path(`${book}.token`)),
  );
  assert.deepEqual(outputs.map(({ out }) => out), [kept.join(""), kept.join("")]);
});

Deno.test("after a crash, a silent program on the old port blocks nothing", async () => {
  await using home = newHome();
  home.settings({ port: 0 });
  const { url } = (await home.ib("start")).json;
  const port = Number(new URL(url).port);
  const filePath = `${home.db}.${port}.server`;
  const { isLocked: _, ...info } = JSON.parse(Deno.readTextFileSync(filePath));
  Deno.kill(info.pid, "SIGKILL");
  using _silent = await eventually(() => Deno.listen({ hostname: "127.0.0.1", port }));
  const stopWith = async (changes) => {
    Deno.writeTextFileSync(filePath, JSON.stringify({ ...info, ...changes }));
    return (await home.ib("stop")).json.error.code;
  };
  // A server file with no lock is one of release 1.2.0, of which only the process id tells.
  assert.equal(await stopWith({ pid: Deno.pid }), "server_silent");
  assert.equal(await stopWith({}), "not_running");
  // Another program may have got the id since.
  assert.equal(await stopWith({ pid: Deno.pid, isLocked: true }), "not_running");
  assert.equal((await home.ib("open", "--print")).status, 0);
  assert.equal((await home.ib("setup", "--remove")).json.stopped, true);
});

const UNSHARE = ["--map-root-user", "--mount", "sh", "-c"];
const NEEDS_MOUNT = {
  ignore: !await succeeds(`unshare ${UNSHARE.join(" ")} 'mount -t tmpfs none /mnt'`),
};

/** Runs a script with a small disk at `disk`, which `fill` fills. "$@" is the command. */
function onSmallDisk(folder, script) {
  const whole = `mkdir disk && mount -t tmpfs -o size=2m none disk || exit
    fill() { cat /dev/zero > disk/filler; }
    ${script}`;
  return run("unshare", [...UNSHARE, whole, "sh", Deno.execPath(), ...CLI], {
    cwd: folder.folder,
    env: { I2PBOOK_DB: folder.path("disk/book.db") },
  });
}

Deno.test(
  "a server on a full disk is stopped, and is found once there is room",
  NEEDS_MOUNT,
  async () => {
    using folder = scratch();
    const { out, err } = await onSmallDisk(
      folder,
      `"$@" add pet.i2p ${site.b32} > /dev/null
    "$@" config port 0 > /dev/null
    fill
    serve() {
      timeout 30 "$@" serve > started &
      until grep -q Serving started || ! kill -0 $!; do sleep 0.05; done; rm started
    }
    serve "$@"
    "$@" --json start --again | grep -o disk_full
    "$@" stop | grep -o Stopped; wait $!; echo $?
    serve "$@"
    rm disk/filler
    for try in $(seq 100); do [ -s disk/*.server ] || sleep 0.1; done
    [ -s disk/*.server ] && "$@" open --print | grep -o token
    "$@" stop | grep -o Stopped; wait $!; echo $?
    ls disk | grep -c server`,
    );
    assert.equal(out, "disk_full\nStopped\n0\ntoken\nStopped\n0\n0\n", err);
  },
);

Deno.test("a sign-out on a full disk lasts, and ends no other sign-in", NEEDS_MOUNT, async () => {
  using folder = scratch();
  const source = (path) => JSON.stringify(join(ROOT, path));
  folder.write(
    "sign_out.js",
    `import { SignIns } from ${source("app/server/sign_ins.ts")};
    import { KeptText } from ${source("app/system/beside_book.ts")};
    const restarted = () => new SignIns("token", new KeptText("disk/book.db", "sign-ins"));
    const cookies = ["ended", "kept"];
    if (Deno.args[0] === "in") for (const cookie of cookies) restarted().add(cookie);
    else restarted().end("ended");
    console.log(cookies.filter((cookie) => restarted().has(cookie)).join());`,
  );
  const deno = `"$1" run -A --config ${source("deno.json")} sign_out.js`;
  const { out, err } = await onSmallDisk(folder, `${deno} in; fill; ${deno} out`);
  assert.equal(out, "ended,kept\nkept\n", err);
});

Deno.test("the copy of a killed restore or backup is removed, and that of a running one is not", async () => {
  using folder = scratch();
  const backup = folder.path("backup.db");
  {
    using book = AddressBook.open(folder.db);
    book.add("pet.i2p", site.base64, { book: "private" });
    await book.backup(backup);
  }
  using running = createPartial(`${folder.db}.before-2025-01-01T000000`);
  const kept = [running.path, folder.write("film.0123abcd.part", "another program's")].sort();
  const parts = () => folder.names().filter((name) => name.endsWith(".part")).map(folder.path);
  const killedIn = (call) =>
    run(Deno.execPath(), [
      "eval",
      `import { AddressBook } from "./mod.ts";
    const [db, backup] = Deno.args;
    Deno.renameSync = () => Deno.kill(Deno.pid, "SIGKILL");
    await ${call}`,
      folder.db,
      backup,
    ], { cwd: ROOT });
  const ib = cliOn(folder.db);
  for (
    const [leave, args] of [
      [() => killedIn("AddressBook.restore(backup, db)"), ["history", "--forget"]],
      [() => killedIn("AddressBook.open(db).backup(backup + 2)"), ["backup", `${backup}3`]],
      // Release 1.2.0 made no lock file.
      [() => folder.write("book.db.before-2025-01-01T000000.0123abcd.part", ""), [
        "restore",
        backup,
      ]],
    ]
  ) {
    await leave();
    assert.equal(parts().length, kept.length + 1, args[0]);
    assert.equal((await ib(...args)).status, 0, args[0]);
    assert.deepEqual(parts(), kept, args[0]);
  }
  assert.equal(folder.names().filter((name) => name.includes(".part-")).length, 1);
});

Deno.test("closing a server's terminal leaves the book as one whole file", {
  ignore: Deno.build.os !== "linux" || !await succeeds("command -v script"),
}, async () => {
  using folder = scratch();
  const words = [Deno.execPath(), ...CLI, "serve", "--port", "0", "--json", "--db", folder.db];
  const terminal = spawn(
    "script",
    ["-qec", `exec ${words.map(shellWord).join(" ")}`, "/dev/null"],
    {
      env: { I2PBOOK_TOKEN: TOKEN },
      stdin: "piped",
      stderr: "null",
    },
  );
  const { url } = JSON.parse(await firstLine(terminal.stdout));
  const request = async (path, init) => {
    const headers = { authorization: `Bearer ${TOKEN}` };
    await (await fetch(url + path, { ...init, headers })).text();
  };
  await add({ request }, "new.i2p");
  terminal.kill("SIGKILL");
  await Promise.all([terminal.status, terminal.stdin.close(), terminal.stdout.cancel()]);
  await eventually(() => !folder.names().some((name) => name.endsWith(".server")));
  assertWhole(folder, "new.i2p");
});
