import assert from "node:assert/strict";
import { copyFileSync, existsSync, rmSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { gzipSync } from "node:zlib";
import { AddressBook } from "../../mod.ts";
import {
  bytesOf,
  CLI,
  cliOn,
  exported,
  hostsList,
  IS_WINDOWS,
  jsonOf,
  LOSSLESS,
  mustRun,
  newSite,
  run,
  scratch,
  serve,
  spawn,
  succeeds,
} from "../helpers.ts";
import { seeded } from "../seeded.ts";

const site = newSite();

const KILLS = Number(Deno.env.get("I2PBOOK_KILLS") ?? 5);

/** Times count from when the book is opened, as all before that is only Deno's start. */
async function runOnCopy(original, db, args, killAfter) {
  for (const suffix of ["-wal", "-shm"]) rmSync(db + suffix, { force: true });
  copyFileSync(original, db);
  const child = spawn(Deno.execPath(), [...CLI, "--db", db, ...args], {
    stdout: "null",
    stderr: "null",
  });
  let ended = false;
  const status = child.status.finally(() => ended = true);
  while (!ended && !existsSync(`${db}-wal`)) await new Promise((resolve) => setTimeout(resolve, 1));
  const opened = performance.now();
  const timer = setTimeout(() => {
    try {
      child.kill("SIGKILL");
    } catch {
      // It has ended by itself.
    }
  }, killAfter);
  const { signal, success } = await status;
  clearTimeout(timer);
  // Windows knows no signals: there a killed program has just failed.
  return { time: performance.now() - opened, signal: IS_WINDOWS ? !success : signal };
}

Deno.test("killed in mid-migration, a book of format 1 loses nothing", async () => {
  using folder = scratch();
  const start = folder.write("start.db", bytesOf("format-1/book.db"));
  {
    // So many past rows that the migration takes a while.
    using db = new DatabaseSync(start);
    db.exec(
      `WITH RECURSIVE counting (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counting LIMIT 40000)
      INSERT INTO removals (born, died, book, name, b32, source, time)
      SELECT 13, 13, 2, hex(randomblob(20)), 'x', 'user', 0 FROM counting`,
    );
  }
  const args = ["lookup", "pet.i2p"];
  let { time } = await runOnCopy(start, folder.db, args, 60_000);
  const formats = new Set();
  for (const part of [0.1, 0.3, 0.5, 0.7, 100]) {
    // A run that ends before an early kill shows that the machine has become faster.
    for (let tries = 0; tries < 5; tries++) {
      const last = await runOnCopy(start, folder.db, args, time * part);
      if (last.signal || part > 1) break;
      time = last.time;
    }
    {
      using db = new DatabaseSync(folder.db);
      formats.add(db.prepare("PRAGMA user_version").get().user_version);
    }
    using book = AddressBook.open(folder.db);
    assert.deepEqual([book.check().problems, book.history().length], [[], 13]);
    assert.deepEqual(JSON.parse(exported(book, LOSSLESS)), jsonOf("format-1/export.json"));
  }
  assert.deepEqual([...formats].sort(), [1, 3]);
});

Deno.test(`killed at ${KILLS} random points, the book is sound and holds all or none of the step`, async () => {
  using folder = scratch();
  const [start, output] = [folder.path("start.db"), folder.path("out.txt")];
  {
    using book = AddressBook.open(start);
    book.subscribe(`file://${folder.write("feed.txt", hostsList(2000, "feed"))}`);
    book.import(hostsList(2000, "first"));
  }
  const commands = [
    ["import", folder.write("list.txt", hostsList(3500, "list"))],
    ["update"],
    ["undo"],
    ["revert", "2"],
    ["export", "--output", output],
  ];
  const random = seeded(1);

  async function attempt(args, killAfter) {
    Deno.writeTextFileSync(output, "old");
    const { time, signal } = await runOnCopy(start, folder.db, args, killAfter);
    using book = AddressBook.open(folder.db);
    assert.deepEqual(book.check().problems, []);
    return {
      time,
      signal,
      state: [
        exported(book),
        book.history().length,
        book.feeds()[0].result?.status,
        Deno.readTextFileSync(output),
      ].join(),
    };
  }
  const none = (await attempt(["check"], 60_000)).state;
  for (const args of commands) {
    const all = await attempt(args, 60_000);
    assert.ok(all.state !== none);
    let { time } = all;
    for (let kills = 0, tries = 0; kills < KILLS / commands.length; tries++) {
      assert.ok(tries < 50 + KILLS * 2, "the kills keep coming too late");
      const { signal, state, time: taken } = await attempt(args, random(1000) / 1000 * time);
      assert.ok(state === all.state || signal && state === none, `${args[0]} was left half done`);
      if (signal) kills++;
      // The machine's speed varies. A run that ends by itself gives the time anew, and each kill
      // stretches it a little, so that the kills also reach the end of a run that has slowed down.
      time = signal ? time * 1.05 : taken;
    }
  }
});

Deno.test("a dozen commands write at once to a new book beside a server, and none is lost", async () => {
  for (let round = 0; round < 3; round++) {
    using folder = scratch();
    const path = folder.path("new/book.db");
    await using server = round === 0 ? null : await serve(path);
    const writers = Array.from(
      { length: 12 },
      (_, at) =>
        at % 3
          ? ["add", `n${at}.i2p`, site.base64]
          : ["import", folder.write(`l${at}`, hostsList(100, `l${at}x`))],
    );
    const writing = Promise.all(writers.map((args) => cliOn(path)(...args)));
    let isDone = false;
    writing.finally(() => isDone = true);
    while (server && !isDone) assert.equal((await server.request("/api/search?q=n1")).status, 200);
    assert.deepEqual((await writing).map(({ status }) => status), Array(12).fill(0));
    if (server) {
      assert.equal(
        (await server.request(`/api/lookup?q=${site.b32}`)).json.matches[0].names.length,
        8,
      );
    }
    using book = AddressBook.open(path);
    assert.deepEqual([book.check().ok, book.check().names, book.history().length], [true, 408, 12]);
  }
});

Deno.test("a damaged, foreign or newer book is refused with status 3, and left as it was", async () => {
  using folder = scratch();
  const made = (name, sql) => {
    if (name !== "foreign") {
      using book = AddressBook.open(folder.path(name));
      book.import(hostsList(300));
    }
    const db = new DatabaseSync(folder.path(name));
    db.exec(sql);
    db.close();
    return Deno.readFileSync(folder.path(name));
  };
  const whole = made("whole", "");
  const files = [
    [made("foreign", "PRAGMA journal_mode = WAL; CREATE TABLE t (a)"), "not_a_book"],
    [made("newer", "PRAGMA user_version = 99"), "newer_book"],
    [hostsList(9), "not_a_book"],
    [whole.slice(0, whole.length / 2), "book_damaged"],
    [whole.slice().fill(0xff, 8192), "book_damaged"],
  ];
  for (const [content, code] of files) {
    const before = Deno.readFileSync(folder.write("case/book.db", content));
    for (
      const args of [["lookup", "host1.i2p"], ["add", "x.i2p", site.base64], ["check"], [
        "backup",
        folder.path("case/copy"),
      ]]
    ) {
      const { status, json } = await cliOn(folder.path("case/book.db"))(...args);
      assert.deepEqual(
        [status, json.error?.code, folder.names("case")],
        [3, code, ["book.db"]],
        args[0],
      );
      assert.deepEqual(Deno.readFileSync(folder.path("case/book.db")), before);
    }
  }
});

const UNSHARE = ["--map-root-user", "--mount", "sh", "-c"];
const canMount = await succeeds(`unshare ${UNSHARE.join(" ")} 'mount -t tmpfs none /mnt'`);

Deno.test("on a full disk or in a read-only folder: status 3, and the files as they were", {
  ignore: !canMount,
}, async () => {
  using folder = scratch();
  await cliOn(folder.db)("import", folder.write("small", hostsList(500)));
  folder.write("large", hostsList(3000, "large"));
  const script =
    `mkdir disk && mount -t tmpfs -o size=900k none disk && cp book.db disk/ && echo old > disk/out
    i2pbook() { "$@" --db disk/book.db --json > line; echo "$? $(grep -o '"code":"[a-z_]*"' line)"; }
    i2pbook "$@" import large
    i2pbook "$@" backup disk/copy
    i2pbook "$@" export --format json --output disk/out
    mount --bind -o ro disk disk
    i2pbook "$@" add x.i2p ${site.b32}
    i2pbook "$@" export --output disk/out
    cmp book.db disk/book.db && cat disk/out && ls -A disk`;
  const { out, err } = await run("unshare", [...UNSHARE, script, "sh", Deno.execPath(), ...CLI], {
    cwd: folder.folder,
  });
  assert.match(
    out,
    /^3 .*disk_full"\n3 .*backup_failed"\n3 .*write_failed"\n3 .*book_\w+"\n3 .*\nold\nbook.db\nout\n$/,
    out + err,
  );
});

Deno.test("on a disk with no byte free a book is read, exported and backed up elsewhere", {
  ignore: !canMount,
}, async () => {
  using folder = scratch();
  folder.write("old.db", bytesOf("format-1/book.db"));
  await cliOn(folder.db)("add", "pet.i2p", site.base64);
  {
    // As a program that was killed leaves it: the last change is only in the log.
    using book = AddressBook.open(folder.path("open.db"));
    book.add("pet.i2p", site.base64);
    for (const end of ["", "-wal"]) {
      await mustRun("cp", [folder.path(`open.db${end}`), folder.path(`killed.db${end}`)]);
    }
  }
  const script = `mkdir disk && mount -t tmpfs -o size=2m none disk
    cp book.db old.db killed.db* disk/ && ! cat /dev/zero > disk/filler
    for file in book old killed; do
      "$@" --db disk/$file.db export --all | grep -c ^pet.i2p=
      "$@" --db disk/$file.db backup $file-copy.db > /dev/null
      "$@" --db $file-copy.db lookup pet.i2p | head -1
      "$@" --db disk/$file.db --json note pet.i2p more | grep -o 'the disk is full'
    done`;
  const { out, err } = await run("unshare", [...UNSHARE, script, "sh", Deno.execPath(), ...CLI], {
    cwd: folder.folder,
  });
  assert.equal(out, "1\npet.i2p\nthe disk is full\n".repeat(3), err);
});

Deno.test("a server stops when a newer i2pbook upgrades its book, and no open book writes to it", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  book.add("x.i2p", site.base64);
  await using server = await serve(folder.db);
  {
    using db = new DatabaseSync(folder.db);
    db.exec("PRAGMA busy_timeout = 9000; PRAGMA user_version = 99");
  }
  assert.throws(() => book.add("y.i2p", site.base64), { code: "newer_book" });
  const { status, out } = await server.ended;
  const { error } = JSON.parse(out);
  assert.deepEqual([status, error.code], [3, "newer_book"]);
  assert.match(error.message, /has stopped.*format 99.*upgrade i2pbook/);
});

Deno.test("on read-only media a backup and a book of format 1 are read, and restored", {
  ignore: !canMount,
}, async () => {
  using folder = scratch();
  folder.write("disk/old.db", bytesOf("format-1/book.db"));
  await cliOn(folder.db)("add", "pet.i2p", site.base64);
  await cliOn(folder.db)("backup", folder.path("disk/backup.db"));
  const script = `mount --bind -o ro disk disk
    for file in old backup; do
      "$@" --db disk/$file.db lookup pet.i2p | head -1
      "$@" --db disk/$file.db check
      "$@" --db disk/$file.db --json remove pet.i2p | grep -o 'book_[a-z_]*'
      "$@" --db $file-again.db restore disk/$file.db
    done`;
  const { out, err } = await run("unshare", [...UNSHARE, script, "sh", Deno.execPath(), ...CLI], {
    cwd: folder.folder,
  });
  const round = (names) =>
    `pet.i2p\\nThe book is sound: ${names} names.*\\nbook_read_only\\nRestored ${names} name.*\\n`;
  assert.match(out, new RegExp(`^${round(13)}${round(1)}$`), out + err);
  assert.deepEqual(Deno.readFileSync(folder.path("disk/old.db")), bytesOf("format-1/book.db"));
});

Deno.test("a backup taken under writes opens whole", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  book.import(hostsList(2000));
  for (let round = 0, batch = 0; round < 3; round++) {
    let result;
    const copying = cliOn(folder.db)("backup", folder.path(`copy${round}`)).then((done) =>
      result = done
    );
    while (!result) {
      book.import(hostsList(100, `b${batch++}x`));
      await new Promise((resolve) => setTimeout(resolve));
    }
    assert.equal((await copying).status, 0);
    using copy = AddressBook.open(folder.path(`copy${round}`));
    assert.deepEqual([copy.check().ok, copy.check().names], [
      true,
      1900 + 100 * copy.history({ limit: 1e6 }).length,
    ]);
  }
  assert.equal(
    (await cliOn(folder.db)("backup", folder.path("copy0"))).json.error.code,
    "file_exists",
  );
});

Deno.test("input past a limit is refused under a small cap on memory", async () => {
  using folder = scratch();
  const sparse = (name, start, size) => {
    Deno.truncateSync(folder.write(name, start), size);
    return folder.path(name);
  };
  const cases = [
    [["import", folder.write("bomb.gz", gzipSync(new Uint8Array(2e8).fill(0x61)))], "too_large"],
    [["import", sparse("line", "a".repeat(999), 2e8)], "nothing_readable"],
    [["import", sparse("list", "a", 3e9)], "too_large"],
    [["import", folder.write("lines", "\n".repeat(5_000_001))], "too_large"],
    [["import", folder.write("deep.json", "[".repeat(1e6))], "too_deep"],
    [["import", sparse("long.json", `[{${" ".repeat(999)}`, 2e8)], "too_large"],
    [["import", folder.write("empty.json", `[${"{},".repeat(21e6)}{}]`)], "too_large"],
    [["import", sparse("blockfile", Uint8Array.fromHex("3141de493250"), 3e8)], "too_large"],
    [["inspect", sparse("key", "a", 3e9)], "too_large"],
    ...IS_WINDOWS ? [] : [[["add", "x.i2p", "/dev/zero"], "too_large"]],
    [["add", "x.i2p", site.b32, "--note", "a".repeat(10_001)], "too_large"],
  ];
  for (const [args, code] of cases) {
    const { status, out } = await run(Deno.execPath(), [
      CLI[0],
      "--v8-flags=--max-old-space-size=150",
      ...CLI.slice(1),
      "--json",
      "--db",
      folder.db,
      ...args,
    ]);
    assert.deepEqual([status, JSON.parse(out).error.code], [2, code], args[1]);
  }
});
