import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { ALL_TABLES, HISTORY_TABLES } from "../../db/store/tables.ts";
import { AddressBook } from "../../mod.ts";
import {
  bytesOf,
  exported,
  feed,
  jsonOf,
  line,
  LOSSLESS,
  memoryBook,
  namesIn,
  newSite,
  scratch,
  textOf,
} from "../helpers.ts";

Deno.test("a book of format 1, which uses every table, opens whole and can be undone to its start", () => {
  using folder = scratch();
  folder.write("book.db", bytesOf("format-1/book.db"));
  const db = new DatabaseSync(folder.db);
  const { application_id, user_version } = db.prepare(
    "SELECT * FROM pragma_application_id, pragma_user_version",
  ).get();
  assert.deepEqual([application_id, user_version], [0x49325042, 1]);
  for (const table of [...HISTORY_TABLES, "steps", "destinations", "fetches"]) {
    assert.ok(db.prepare(`SELECT 1 FROM ${table}`).get(), table);
  }
  db.close();

  using book = AddressBook.open(folder.db);
  assert.equal(book.check().ok, true);
  assert.deepEqual(
    JSON.parse(exported(book, LOSSLESS)).records,
    jsonOf("format-1/export.json").records,
  );
  assert.equal(book.feeds()[0].etag, '"one"');
  assert.equal(book.search("padded").rows.length, 1);
  while (book.undo().remaining > 0) assert.equal(book.check().ok, true);
  assert.deepEqual(book.check(), { ok: true, names: 0, destinations: 0, problems: [] });
});

Deno.test("in a book of format 1, what the user decided and knew becomes safe from feeds", () => {
  using folder = scratch();
  using book = AddressBook.open(folder.write("book.db", bytesOf("format-1-decisions/book.db")));
  const secrets = () => book.encryptedSites().map(({ secret }) => secret).sort();
  const { "x.i2p": x, "y.i2p": y } = namesIn(book);
  assert.deepEqual([secrets(), book.nameless().length], [["lodge", "sesame"], 2]);

  feed(book, textOf("format-1-decisions/feed.txt"));
  assert.deepEqual(Object.keys(namesIn(book)), ["den.i2p", "x.i2p", "y.i2p"]);
  assert.deepEqual([namesIn(book)["x.i2p"], namesIn(book)["y.i2p"]], [x, y]);
  assert.deepEqual(secrets(), ["lodge", "sesame"]);
  while (book.undo().remaining > 0) assert.deepEqual(book.check().problems, []);
  assert.deepEqual([book.nameless(), namesIn(book)], [[], {}]);
});

Deno.test("a book of format 2, which uses every table, opens whole and can be undone to its start", () => {
  using folder = scratch();
  folder.write("book.db", bytesOf("format-2/book.db"));
  {
    using db = new DatabaseSync(folder.db);
    assert.equal(db.prepare("PRAGMA user_version").get().user_version, 2);
    for (const table of [...HISTORY_TABLES, "steps", "destinations", "fetches", "counters"]) {
      assert.ok(db.prepare(`SELECT 1 FROM ${table}`).get(), table);
    }
  }
  using book = AddressBook.open(folder.db);
  assert.deepEqual(JSON.parse(exported(book, LOSSLESS)), jsonOf("format-2/export.json"));
  assert.equal(book.publicView.entries(["veiled.i2p"])[0].lastUp, "2026-12-01T00:00:00.000Z");
  assert.equal(book.edition("hosts.txt").modified, Date.UTC(2026, 11, 1));
  while (book.undo().remaining > 0) assert.equal(book.check().ok, true);
  assert.deepEqual(book.check(), { ok: true, names: 0, destinations: 0, problems: [] });
});

Deno.test("a book of format 3, which uses every table, opens whole and can be undone to its restore", () => {
  using folder = scratch();
  folder.write("book.db", bytesOf("format-3/book.db"));
  {
    using db = new DatabaseSync(folder.db);
    assert.equal(db.prepare("PRAGMA user_version").get().user_version, 3);
    for (const table of ALL_TABLES) assert.ok(db.prepare(`SELECT 1 FROM ${table}`).get(), table);
  }
  using book = AddressBook.open(folder.db);
  assert.deepEqual(JSON.parse(exported(book, LOSSLESS)), jsonOf("format-3/export.json"));
  // Only its memory of private names has this one.
  const [{ b32 }] = book.entries(["x.i2p"]);
  assert.equal(book.import(`later.i2p=${b32}`).warnings[0].code, "kept_private");
  while (book.undo().remaining > 0) assert.equal(book.check().ok, true);
  assert.deepEqual([book.history()[0].command, book.counts().private], ["restore", 2]);
});

Deno.test("a restore copies every table that a book has", () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  book.subscribe("http://feed.i2p/");
  using db = new DatabaseSync(folder.db);
  const sql =
    "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'name_search%'";
  assert.deepEqual(db.prepare(sql).all().map(({ name }) => name).sort(), ALL_TABLES.toSorted());
});

Deno.test("a book that release 1.0.0 went on writing to after its upgrade takes changes again", () => {
  using folder = scratch();
  using book = AddressBook.open(folder.write("book.db", bytesOf("format-2-shared/book.db")));
  const [{ step, command }] = book.history();
  book.note("plain.i2p", "works");
  assert.deepEqual([command, book.lastOwnStep, book.check().problems], ["subscribe", step + 1, []]);
});

Deno.test("check sees a step whose number would be given out again", () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  book.add("x.i2p", newSite().b32);
  using db = new DatabaseSync(folder.db);
  db.exec("UPDATE counters SET value = 0");
  assert.match(book.check().problems.join(), /^1 steps have a number/);
});

Deno.test("an older program that has the book open can change nothing once it is upgraded", () => {
  using folder = scratch();
  using older = new DatabaseSync(folder.write("book.db", bytesOf("format-2/book.db")));
  // Each change of releases 1.0.0 and 1.1.0 has one of these in its transaction.
  const changes = [
    "INSERT INTO steps VALUES (99, 0, 'subscribe', '')",
    "DELETE FROM steps WHERE id = 1",
    "DELETE FROM steps",
  ].map((sql) => older.prepare(sql));
  const steps = older.prepare("SELECT * FROM steps").all();
  AddressBook.open(folder.db).close();
  for (const change of changes) assert.throws(() => change.run(), /a newer i2pbook has upgraded/);
  assert.deepEqual(older.prepare("SELECT * FROM steps").all(), steps);
});

Deno.test("what release 1.0.0 appended in router is pinned, and what a feed added is not", () => {
  using folder = scratch();
  using book = AddressBook.open(folder.write("book.db", bytesOf("format-2-shared/book.db")));
  const before = namesIn(book);
  feed(book, textOf("format-2-shared/feed.txt"));
  const after = namesIn(book);
  const changed = Object.keys(before).filter((name) => `${before[name]}` !== `${after[name]}`);
  assert.deepEqual(changed, ["extended.i2p", "plain.i2p"]);
  assert.deepEqual(book.conflicts().map(({ name }) => name), ["appended.i2p", "renamed.i2p"]);
});

Deno.test("an upgraded book knows which names were private", () => {
  using folder = scratch();
  using book = AddressBook.open(folder.write("book.db", bytesOf("format-2-shared/book.db")));
  const [{ before: [b32] }] = book.nameHistory("gone.i2p");
  const { warnings } = book.import(`gone.i2p=${b32}`);
  assert.deepEqual([warnings[0].code, book.publicView.lookup("gone.i2p").found], [
    "kept_private",
    false,
  ]);
});

Deno.test("a registration with a field such as transaction= is no command", () => {
  using folder = scratch();
  using upgraded = AddressBook.open(folder.write("book.db", bytesOf("format-2-shared/book.db")));
  using fresh = memoryBook();
  const registration = line("add", "shop.i2p", newSite(), 0, { fields: { transaction: "1" } });
  fresh.import(registration, { book: "private" });
  for (const book of [upgraded, fresh]) {
    book.forgetHistory();
    assert.match(book.signedLines("shop.i2p").join(), /transaction=1/);
  }
});

Deno.test("the upgrade finds a line's action wherever the parser does", () => {
  const spaces = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code))
    .filter((one) => one.trim() === "" && !/[\r\n]/.test(one));
  const command = line("addname", "b.i2p", newSite(), 0, { oldName: "a.i2p" });
  using folder = scratch();
  {
    using db = new DatabaseSync(folder.write("book.db", bytesOf("format-2/book.db")));
    db.prepare(
      `INSERT INTO lines (born, book, digest, outcome, b32, source, time, text)
       VALUES (1, 2, x'00', 'noted', '', '', 0, ?)`,
    ).run(command.replace("#!", `#!${spaces.join("")}`));
  }
  using book = AddressBook.open(folder.db);
  assert.deepEqual(book.check().problems, []);
});
