/** Undo, revert, move, removing a feed's names, and restore. */
import assert from "node:assert/strict";
import { AddressBook } from "../../mod.ts";
import {
  bytesOf,
  exported,
  FEED,
  feed,
  hostsList,
  line,
  memoryBook,
  namesIn,
  newSite,
  scratch,
} from "../helpers.ts";

const [a, b, c] = [newSite(), newSite(), newSite()];
const OTHER = "http://other.i2p/hosts.txt";

Deno.test("whatever takes a name out makes the feeds send everything again", () => {
  for (const takeOut of [(book) => book.undo(), (book) => book.revert(2)]) {
    using book = memoryBook();
    book.subscribe(FEED);
    book.import(`x.i2p=${a.base64}`);
    feed(book, `x.i2p=${a.base64}`);
    assert.equal(book.feeds()[0].etag, '"tag"');
    takeOut(book);
    assert.deepEqual([namesIn(book), book.feeds()[0].etag], [{}, null]);
  }
});

Deno.test("no step's or conflict's number is used again", () => {
  using book = memoryBook();
  book.add("x.i2p", a.base64);
  book.import(`x.i2p=${b.base64}`);
  const [[{ id }], { step }] = [book.conflicts(), book.undo()];
  book.import(`x.i2p=${c.base64}`);
  assert.throws(() => book.undo({ step }), { code: "not_last_step" });
  assert.throws(() => book.revert(step), { code: "not_found" });
  assert.throws(() => book.acceptConflict(id), { code: "not_found" });
});

Deno.test("revert takes back an old update and keeps the edits since, and can be redone", () => {
  using book = memoryBook();
  book.import(`moved.i2p=${a.base64}`);
  feed(book, [hostsList(2500), line("changedest", "moved.i2p", b, 1, { oldKey: a.key })]);
  const bad = book.lastOwnStep;
  book.add("mine.i2p", c.base64);
  const after = namesIn(book);

  const { step, reverted } = book.revert(bad);
  assert.deepEqual([reverted.step, reverted.command], [bad, "update"]);
  assert.deepEqual(namesIn(book), { "mine.i2p": [c.b32], "moved.i2p": [a.b32] });
  assert.throws(() => book.revert(bad), { code: "revert_blocked" });
  book.revert(step);
  assert.deepEqual([namesIn(book), book.check().problems], [after, []]);
  assert.equal(book.search("host2499").rows.length, 1);
});

Deno.test("revert names the steps and names in its way, and works once those are taken back", () => {
  using book = memoryBook();
  book.import(`x.i2p=${a.base64}\ny.i2p=${b.base64}`);
  book.note("y.i2p", "mine");
  assert.throws(() => book.revert(1), {
    code: "revert_blocked",
    kind: "refused",
    message: /step 2 has since changed y\.i2p\./,
  });
  book.revert(2);
  book.revert(1);
  assert.deepEqual(namesIn(book), {});
});

Deno.test("a completed hash does not block a revert, and a reverted squatter frees its name", () => {
  using book = memoryBook();
  book.add("hash.i2p", a.b32);
  book.note("hash.i2p", "soon gone");
  book.import(`other.i2p=${a.base64}\nx.i2p=${b.base64}`);
  book.revert(2);
  assert.equal(book.entries(["hash.i2p"])[0].note, null);
  assert.equal(book.lookup("hash.i2p").matches[0].destination, a.base64);

  assert.equal(feed(book, line("add", "x.i2p", c, 1)).conflicts, 1);
  book.revert(3);
  feed(book, line("add", "x.i2p", c, 1));
  assert.deepEqual([namesIn(book)["x.i2p"], book.conflicts()], [[c.b32], []]);
});

Deno.test("a feed's names can be removed with it, and those that another lists come back", () => {
  using book = memoryBook();
  const honest = [line("add", "both.i2p", a, 1), `taken.i2p=${b.base64}`, `moved.i2p=${a.base64}`];
  feed(book, [`both.i2p=${a.base64}`, `taken.i2p=${c.base64}`, `own.i2p=${c.base64}`]);
  feed(book, honest, OTHER);
  feed(book, line("changedest", "moved.i2p", c, 1, { oldKey: a.key }));
  book.move("own.i2p", "local");

  assert.deepEqual(book.unsubscribe(FEED, { removeNames: true }), { url: FEED, removed: 3 });
  assert.deepEqual([namesIn(book), book.feeds()[0].etag], [{ "own.i2p": [c.b32] }, null]);
  assert.equal(feed(book, honest, OTHER).added, 3);
  assert.throws(() => book.unsubscribe(FEED, { removeNames: true }), { code: "not_found" });
});

Deno.test("move keeps the note and dates, and a name made private leaves every public book", () => {
  using book = memoryBook();
  feed(book, line("add", "x.i2p", a, 1));
  book.add("x.i2p", a.base64, { note: "mine" });
  const [entry] = book.entries(["x.i2p"]);
  assert.deepEqual(book.move("x.i2p", "private").books, ["local", "router", "private"]);
  feed(book, [line("add", "x.i2p", a, 2), `x.i2p=${a.base64}`]);
  assert.deepEqual([book.entries(["x.i2p"]), exported(book)], [
    [{ ...entry, book: "private" }],
    "",
  ]);

  book.add("x.i2p", b.base64);
  assert.throws(() => book.move("x.i2p", "local"), { code: "name_taken" });
  book.move("x.i2p", "local", { replace: true });
  assert.deepEqual(book.entries(["x.i2p"]), [entry]);
});

Deno.test("a secret stays the user's when its name moves to the router book", () => {
  using book = memoryBook();
  book.add("club.i2p", a.b33, { secret: "sesame" });
  assert.equal(book.move("club.i2p", "router").warnings[0].code, "encrypted_site_public");
  feed(book, line("remove", "club.i2p", a, 1));
  assert.deepEqual([book.encryptedSites()[0].secret, book.check().ok], ["sesame", true]);
});

Deno.test("several names are removed in one step, or none is", () => {
  using book = memoryBook();
  book.import(hostsList(3));
  assert.throws(() => book.removeAll(["host0.i2p", "no.i2p", "nor.i2p"]), {
    code: "not_found",
    message: /no\.i2p.*nor\.i2p/,
  });
  assert.equal(book.removeAll(["host0.i2p", "HOST0.i2p", "host1.i2p"]).length, 2);
  assert.deepEqual([Object.keys(namesIn(book)), book.history().length], [["host2.i2p"], 2]);
});

Deno.test("restore replaces a book that is in use, keeps it, and keeps private what has become so", async () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  book.import(`x.i2p=${a.base64}\ny.i2p=${b.base64}`);
  await book.backup(folder.path("backup.db"));
  const backup = Deno.readFileSync(folder.path("backup.db"));
  book.move("x.i2p", "private");
  book.add("later.i2p", c.base64);

  const { previous, keptPrivate } = await AddressBook.restore(folder.path("backup.db"), folder.db);
  assert.deepEqual([keptPrivate, namesIn(book.publicView)], [["x.i2p"], { "y.i2p": [b.b32] }]);
  assert.deepEqual([book.history().map(({ step }) => step), book.check().ok], [[4, 1], true]);
  assert.deepEqual(Deno.readFileSync(folder.path("backup.db")), backup);
  using old = AddressBook.open(previous);
  assert.ok(old.lookup("later.i2p").found);
});

Deno.test("restore replaces a damaged book, and refuses a damaged backup", async () => {
  using folder = scratch();
  const whole = bytesOf("format-1/book.db");
  const damaged = whole.slice().fill(0xff, 8192);
  folder.write("book.db", damaged);
  const { previous, names } = await AddressBook.restore(folder.write("good", whole), folder.db);
  assert.deepEqual([names, Deno.readFileSync(previous)], [13, damaged]);
  assert.equal(Deno.statSync(folder.db).mode & 0o777, 0o600);

  for (
    const [content, code] of [[damaged, "book_damaged"], [hostsList(9), "not_a_book"], [
      "",
      "not_a_book",
    ]]
  ) {
    await assert.rejects(AddressBook.restore(folder.write("bad", content), folder.db), {
      code,
      kind: "input",
    });
  }
  using book = AddressBook.open(folder.db);
  assert.equal(book.check().names, 13);
  assert.throws(() => book.import(whole), { code: "book_file", message: /i2pbook restore/ });
});
