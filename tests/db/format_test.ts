import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { AddressBook } from "../../mod.ts";
import { HISTORY_TABLES } from "../../db/store/migrations.ts";
import { bytesOf, exported, jsonOf, LOSSLESS, scratch } from "../helpers.ts";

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
