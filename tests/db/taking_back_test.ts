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
  PRIVATE_MODE,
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

Deno.test("revert takes back the rest of an update, and names what later steps have changed", () => {
  using book = memoryBook();
  book.import(`old.i2p=${c.base64}`);
  const rename = line("changename", "new.i2p", c, 1, { oldName: "old.i2p" });
  feed(book, [`x.i2p=${a.base64}`, `gone.i2p=${a.base64}`, `noted.i2p=${b.base64}`, rename]);
  const update = book.lastOwnStep;
  book.removeAll(["gone.i2p", "new.i2p"]);
  book.note("noted.i2p", "mine");

  const { left, warnings } = book.revert(update);
  assert.deepEqual(left.toSorted(), ["gone.i2p", "new.i2p", "noted.i2p", "old.i2p"]);
  assert.match(warnings[0].message, /left as it is: .*gone\.i2p/);
  assert.deepEqual([namesIn(book), book.check().problems], [{ "noted.i2p": [b.b32] }, []]);
  feed(book, [`x.i2p=${a.base64}`, `gone.i2p=${a.base64}`]);
  assert.deepEqual(Object.keys(namesIn(book)), ["noted.i2p", "x.i2p"]);
});

Deno.test("revert names the steps in its way if nothing else is left, and takes back no half of a rename", () => {
  using book = memoryBook();
  book.add("x.i2p", a.base64);
  book.rename("x.i2p", "y.i2p");
  book.note("y.i2p", "mine");
  assert.throws(() => book.revert(2), {
    code: "revert_blocked",
    kind: "refused",
    message: /step 3 has since changed .*y\.i2p\./,
  });
  for (const step of [3, 2, 1]) book.revert(step);
  assert.deepEqual(namesIn(book), {});
});

Deno.test("neither revert nor remove takes a secret that another name needs", () => {
  const takings = [(book) => book.revert(1), (book) => book.remove("a.i2p")];
  for (const [address, which] of [[a.b33, "private"], [a.base64, "local"], [a.b33, "router"]]) {
    for (const take of takings) {
      using book = memoryBook();
      book.add("a.i2p", a.b33, { secret: "s" });
      book.add("b.i2p", address, { book: which });
      take(book);
      assert.deepEqual(
        [Object.keys(namesIn(book)), book.lookup("b.i2p").matches[0].hasSecret, book.check().ok],
        [["b.i2p"], true, true],
      );
      // Whatever keeps it without a name can itself be removed.
      book.removeAll(["b.i2p", ...book.nameless().map(({ b33 }) => b33)]);
      assert.deepEqual(book.encryptedSites(), []);
    }
  }
});

Deno.test("nor does revert change the secret that a later name was added with", () => {
  using book = memoryBook();
  for (const [name, secret] of [["a.i2p", "s"], ["a.i2p", "t"], ["b.i2p", "t"]]) {
    book.add(name, a.b33, { secret });
  }
  assert.throws(() => book.revert(2), { code: "revert_blocked", message: /b\.i2p needs/ });
});

Deno.test("a name that revert brings back gets its secret, and one that goes back to none is told", () => {
  using book = memoryBook();
  book.add("a.i2p", a.b33, { secret: "s" });
  book.remove("a.i2p");
  book.add("b.i2p", a.b33);
  book.revert(2);
  assert.equal(book.lookup("a.i2p").matches[0].hasSecret, true);

  book.add("c.i2p", c.b33);
  for (const takeBack of [() => book.undo(), () => book.revert(book.lastOwnStep)]) {
    book.add("c.i2p", c.b33, { secret: "s" });
    assert.match(takeBack().warnings[0].message, /no longer has the same secret .* c\.i2p/);
  }
});

Deno.test("a destination that a revert makes private again is not shown by a hash", () => {
  const afterwards = [(book) => book.note("h.i2p", "mine"), (book) => book.add("h2.i2p", a.b32)];
  for (const later of afterwards) {
    using book = memoryBook();
    book.add("p.i2p", a.base64, { book: "private" });
    book.add("h.i2p", a.b32);
    book.move("p.i2p", "local");
    later(book);
    const { step, warnings } = book.revert(3);
    assert.deepEqual([exported(book).includes(a.base64), warnings], [false, []]);
    assert.equal(book.lookup("h.i2p").matches[0].destination, a.base64);
    assert.match(book.revert(step).warnings[0].message, /visitors can now see .*p\.i2p/);
  }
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

Deno.test("removing a feed's names keeps those that the user renamed or noted, and says so", () => {
  using book = memoryBook();
  feed(book, [
    `old.i2p=${a.base64}`,
    `noted.i2p=${b.base64}`,
    `commented.i2p=${b.base64} # the feed's own words`,
    `before.i2p=${c.base64}`,
  ]);
  book.rename("old.i2p", "mine.i2p");
  for (const name of ["noted.i2p", "before.i2p"]) book.note(name, "mine");
  feed(book, line("changename", "after.i2p", c, 1, { oldName: "before.i2p" }));
  book.forgetHistory();
  const kept = ["after.i2p", "mine.i2p", "noted.i2p"];
  assert.deepEqual(book.unsubscribe(FEED, { removeNames: true }), { url: FEED, removed: 1, kept });
  assert.deepEqual(Object.keys(namesIn(book)), kept);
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

  book.add("x.i2p", b.base64, { book: "local" });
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
  assert.equal(Deno.statSync(folder.db).mode & 0o777, PRIVATE_MODE);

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
  assert.throws(() => book.import(whole), { code: "book_file", remedy: "restore_or_export" });
});
