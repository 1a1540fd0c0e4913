/** Restoring a backup: what it takes over from the book that it replaces, sound or damaged. */
import assert from "node:assert/strict";
import { AddressBook } from "../../mod.ts";
import { bytesOf, exported, feed, hostsList, line, namesIn, newSite, scratch } from "../helpers.ts";

const [a, b, c] = [newSite(), newSite(), newSite()];
const PAGE = 8192;

/** A book that is backed up between `first` and `later`. */
async function backedUp(first, later) {
  const folder = scratch();
  const backup = folder.path("backup.db");
  {
    using book = AddressBook.open(folder.db);
    first(book);
    await book.backup(backup);
    later(book);
  }
  const restore = () => AddressBook.restore(backup, folder.db);
  return { ...folder, restore, open: () => AddressBook.open(folder.db) };
}

const two = (book) => book.import(`x.i2p=${a.base64}\ny.i2p=${b.base64}`);
const hide = (book, name = "x.i2p") => book.move(name, "private");
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

Deno.test("a name that has been made private stays so, whatever became of it then", async () => {
  const histories = {
    renamed: (book) => [hide(book), book.rename("x.i2p", "z.i2p")],
    renamedFirst: (book) => [book.rename("x.i2p", "z.i2p"), hide(book, "z.i2p")],
    removed: (book) => [hide(book), book.remove("x.i2p")],
    movedFirst: (
      book,
    ) => [feed(book, line("changedest", "x.i2p", c, 1, { oldKey: a.key })), hide(book)],
    forgotten: (book) => [book.rename("x.i2p", "z.i2p"), hide(book, "z.i2p"), book.forgetHistory()],
  };
  for (const [what, later] of Object.entries(histories)) {
    using folder = await backedUp(two, later);
    assert.deepEqual((await folder.restore()).keptPrivate, ["x.i2p"], what);
    using book = folder.open();
    assert.throws(() => book.undo(), { code: "nothing_to_undo", message: /is a restore/ });
    assert.throws(() => book.revert(book.history()[0].step), { code: "nothing_to_undo" });
    feed(book, `x.i2p=${a.base64}`);
    assert.deepEqual([namesIn(book.publicView), namesIn(book)["x.i2p"], book.check().problems], [
      { "y.i2p": [b.b32] },
      [a.b32],
      [],
    ], what);
  }
});

Deno.test("so does a site whose last public name has been made private, beside an older pet name", async () => {
  using folder = await backedUp(
    (book) => [two(book), book.add("pet.i2p", a.base64, { book: "private" })],
    (book) => [book.rename("x.i2p", "z.i2p"), hide(book, "z.i2p")],
  );
  assert.deepEqual((await folder.restore()).keptPrivate, ["x.i2p"]);
  using book = folder.open();
  assert.deepEqual(book.revert(1).left, ["x.i2p"]);
  assert.throws(() => book.revert(1), /restore cannot be reverted/);
});

Deno.test("a destination that only a nameless entry holds stays private too", async () => {
  using folder = await backedUp(two, (book) => {
    book.remove("x.i2p");
    book.add(null, a.base64);
    book.add("x.i2p", a.b32);
  });
  await folder.restore();
  using book = folder.open();
  assert.equal(exported(book), `x.i2p=${a.b32}\ny.i2p=${b.base64}\n`);
});

Deno.test("private names whose keys are not on the curve are undone, reverted and restored", async () => {
  using folder = await backedUp(two, (book) => {
    book.import(hostsList(20), { book: "private" });
    for (const { name } of [...book.list({ book: "private" })]) {
      book.add(name, book.lookup(name).matches[0].destination, { secret: "s" });
    }
    book.undo();
    book.revert(3);
  });
  assert.deepEqual(codesOf(await folder.restore()), []);
});

Deno.test("what the user had made public, or kept beside a pet name, comes back public", async () => {
  using folder = await backedUp((book) => {
    two(book);
    hide(book);
    book.move("x.i2p", "local");
    book.add("pet.i2p", b.base64, { book: "private" });
  }, (book) => book.removeAll(["x.i2p", "y.i2p"]));
  assert.deepEqual((await folder.restore()).keptPrivate, []);
  using book = folder.open();
  assert.deepEqual(Object.keys(namesIn(book.publicView)), ["x.i2p", "y.i2p"]);
  // Nothing was taken over, so the backup's own steps can be undone.
  assert.equal(book.undo().remaining, 3);
});

Deno.test("a private name that is newer than the backup is remembered, also through a second restore", async () => {
  using folder = await backedUp(two, (book) => {
    book.add("pet.i2p", c.base64, { book: "private" });
    feed(book, `fed.i2p=${c.base64}`);
    hide(book, "fed.i2p");
  });
  await folder.restore();
  await folder.restore();
  using book = folder.open();
  assert.equal(book.lookup("pet.i2p").found, false);
  feed(book, `fed.i2p=${c.base64}`);
  assert.equal(book.import(`pet.i2p=${c.base64}`).warnings[0].code, "kept_private");
  assert.deepEqual(Object.keys(namesIn(book.publicView)), ["x.i2p", "y.i2p"]);
});

Deno.test("undo after a restore does not bring back a public entry that has become private", async () => {
  using folder = await backedUp(
    (book) => [two(book), book.remove("x.i2p")],
    (book) => book.add("x.i2p", a.base64, { book: "private" }),
  );
  await folder.restore();
  using book = folder.open();
  assert.throws(() => book.undo(), { code: "nothing_to_undo" });
  assert.deepEqual(codesOf(book.revert(2)), ["made_public"]);
});

Deno.test("a destination that had become private is not shown by a name that is only its hash", async () => {
  using folder = await backedUp((book) => [two(book), book.add("h.i2p", a.b32)], (book) => {
    hide(book);
    book.remove("h.i2p");
    book.add("h.i2p", a.b32);
  });
  await folder.restore();
  using book = folder.open();
  assert.equal(book.publicView.lookup("h.i2p").matches[0].b32, a.b32);
  assert.ok(!exported(book).includes(a.base64));
});

Deno.test("nor by one that the backup has whole, where the site is still public by its key", async () => {
  using folder = await backedUp(
    two,
    (
      book,
    ) => [
      hide(book, "x.i2p"),
      book.rename("x.i2p", "z.i2p"),
      book.add("key.i2p", a.b33, { book: "router" }),
    ],
  );
  {
    using book = AddressBook.open(folder.path("backup.db"));
    book.add("alias.i2p", a.base64);
  }
  await folder.restore();
  using book = folder.open();
  assert.deepEqual([namesIn(book.publicView)["alias.i2p"], exported(book).includes(a.base64)], [[
    a.b32,
  ], false]);
});

Deno.test("a name that the backup has keeps its later secret, and gets its own older one back", async () => {
  using folder = await backedUp((book) => {
    book.add("plain.i2p", a.base64);
    book.add("club.i2p", b.b33, { secret: "old" });
  }, (book) => {
    book.add("plain.i2p", a.base64, { secret: "later", book: "local" });
    book.add("club.i2p", b.b33, { secret: "typo" });
    book.add("gone.i2p", c.b33, { secret: "gone" });
  });
  assert.deepEqual(codesOf(await folder.restore()).sort(), [
    "credentials_kept",
    "credentials_replaced",
  ]);
  using book = folder.open();
  assert.deepEqual(book.encryptedSites().map(({ secret }) => secret).sort(), ["later", "old"]);
  assert.deepEqual([book.lookup("plain.i2p").matches[0].hasSecret, book.check().ok], [true, true]);
});

Deno.test("whichever page of the book is damaged, a private name stays so, or the restore says why not", async () => {
  using folder = await backedUp((book) => [two(book), book.import(hostsList(40))], hide);
  const whole = Deno.readFileSync(folder.db);
  const damages = Array.from(
    { length: whole.length / PAGE },
    (_, page) => whole.slice().fill(0xff, page * PAGE, (page + 1) * PAGE),
  );
  const unread = [];
  for (const [at, damaged] of [...damages, whole.slice(0, -3 * PAGE)].entries()) {
    folder.write("book.db", damaged);
    const result = await folder.restore();
    using book = folder.open();
    assert.deepEqual([Deno.readFileSync(result.previous), book.check().ok], [damaged, true]);
    if (codesOf(result).includes("private_names_unread")) unread.push(at);
    else {assert.deepEqual([result.keptPrivate, book.publicView.lookup("x.i2p").found], [
        ["x.i2p"],
        false,
      ], `page ${at}`);}
  }
  // The first page has the file's header.
  assert.deepEqual(unread, [0]);
});

Deno.test("a book of an older format gives its private names, whichever page but the first is damaged", async () => {
  for (const format of ["format-1", "format-2"]) {
    using folder = scratch();
    const whole = bytesOf(`${format}/book.db`);
    let name, b32;
    {
      using book = AddressBook.open(folder.write("sound.db", whole));
      [{ name, b32 }] = [...book.list({ book: "private" })].filter((entry) => !entry.encrypted);
      using backup = AddressBook.open(folder.path("backup.db"));
      backup.add(name, b32);
    }
    const lost = [];
    for (let at = PAGE; at < whole.length; at += PAGE) {
      folder.write("book.db", whole.slice().fill(0xff, at, at + PAGE));
      const { keptPrivate } = await AddressBook.restore(folder.path("backup.db"), folder.db);
      if (keptPrivate[0] !== name) lost.push(at / PAGE);
    }
    assert.deepEqual(lost, [], format);
  }
});

Deno.test("undo forgets that an import was private, and not that a pet name was", () => {
  using book = AddressBook.open(":memory:");
  book.import(`x.i2p=${a.base64}`, { book: "private" });
  book.undo();
  book.add("y.i2p", b.base64, { book: "private" });
  book.undo();
  two(book);
  assert.deepEqual([...book.list()].map((entry) => entry.book), ["router", "private"]);
});
