import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { HISTORY_TABLES } from "../../db/store/tables.ts";
import { AddressBook } from "../../mod.ts";
import { bytesOf, exported, feed, jsonOf, LOSSLESS, namesIn, scratch, textOf } from "../helpers.ts";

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
