/** What feeds, exports and other sites must not do to the user's own. */
import assert from "node:assert/strict";
import { AddressBook } from "../../mod.ts";
import { Connection } from "../../db/store/connection.ts";
import {
  allBytes,
  exported,
  feed,
  hostsList,
  line,
  LOSSLESS,
  memoryBook,
  namesIn,
  newSite,
  scratch,
  twinOf,
} from "../helpers.ts";

const [a, b, c] = [newSite(), newSite(), newSite()];
const KEY = "11".repeat(32);

Deno.test("a feed's changename or removal leaves my secret and client key", () => {
  using book = memoryBook();
  feed(book, `club.i2p=${a.b33}`);
  book.add(null, a.b33, { secret: "sesame", clientKey: KEY });
  const sites = book.encryptedSites();
  feed(book, line("changename", "lodge.i2p", a, 1, { oldName: "club.i2p" }));
  feed(book, line("removeall", "lodge.i2p", a, 2));
  assert.deepEqual([namesIn(book), book.encryptedSites(), sites[0].secret], [{}, sites, "sesame"]);
  const [{ hasSecret, hasClientKey }] = book.lookup(a.b33).matches;
  assert.deepEqual([hasSecret, hasClientKey], [true, true]);
});

Deno.test("my replacement stands against the old line, and a new one is a conflict", () => {
  using book = memoryBook();
  const lines = [`x.i2p=${a.base64}`, line("changedest", "x.i2p", b, 1, { oldKey: a.key })];
  feed(book, lines);
  book.add("x.i2p", a.base64, { book: "router", replace: true });
  assert.deepEqual(feed(book, lines).problems.map(({ code }) => code), ["overruled"]);
  assert.equal(feed(book, line("changedest", "x.i2p", c, 2, { oldKey: a.key })).conflicts, 1);
  assert.equal(feed(book, line("remove", "x.i2p", a, 3)).conflicts, 1);
  assert.deepEqual(namesIn(book), { "x.i2p": [a.b32] });

  using copy = memoryBook();
  copy.import(exported(book, LOSSLESS));
  feed(copy, line("adddest", "x.i2p", newSite(), 4, { oldKey: a.key }));
  assert.deepEqual(namesIn(copy), { "x.i2p": [a.b32] });
});

Deno.test("no adddest overturns a conflict that I accepted or dismissed", () => {
  using book = memoryBook();
  const lines = [`x.i2p=${a.base64}`, line("adddest", "x.i2p", b, 1, { oldKey: a.key })];
  feed(book, [...lines, `x.i2p=${c.base64}`, `y.i2p=${a.base64}`, `y.i2p=${c.base64}`]);
  const [onX, onY] = book.conflicts();
  book.acceptConflict(onX.id);
  book.dismissConflict(onY.id);
  const later = ["x.i2p", "y.i2p"].map((name, at) =>
    line("adddest", name, [b, c][at], 2, { oldKey: [c, a][at].key })
  );
  feed(book, [...lines, ...later]);
  assert.deepEqual(namesIn(book), { "x.i2p": [c.b32], "y.i2p": [a.b32] });
});

Deno.test("a site that I removed does not come back under a new key", () => {
  using book = memoryBook();
  feed(book, `x.i2p=${a.base64}`);
  book.remove("x.i2p");
  assert.equal(feed(book, line("changedest", "x.i2p", b, 1, { oldKey: a.key })).ignored, 1);
});

Deno.test("a feed's twin of a key is not kept as mine, and is never given as certain", () => {
  using book = memoryBook();
  const twin = twinOf(a);
  feed(book, `club.i2p=${a.b33}`);
  feed(book, `club.i2p=${twin.base64}`);
  assert.deepEqual([book.nameless(), book.lookup("club.i2p").matches[0].destination], [[], null]);

  feed(book, `forged.i2p=${twin.base64}`);
  for (const view of [book, book.publicView]) {
    for (const query of ["club.i2p", a.b33, a.destination.signingKey.toHex()]) {
      assert.equal(view.lookup(query).ambiguous, true);
    }
    assert.deepEqual(view.lookup("forged.i2p").matches[0].names, ["forged.i2p"]);
    assert.equal(view.entries(["club.i2p"])[0].b32, null);
  }
});

Deno.test("no export, once imported, gives a public hash its private destination", () => {
  for (const format of ["csv", "hosts", "json"]) {
    using book = memoryBook();
    using copy = memoryBook();
    book.add("pub.i2p", a.b32);
    book.add("pet.i2p", a.base64, { book: "private" });
    const everything = exported(book, { format, all: true });
    for (const importer of [book, copy]) {
      importer.import(everything);
      assert.equal(exported(importer), `pub.i2p=${a.b32}\n`, format);
      assert.equal(importer.lookup("pub.i2p").matches[0].destination, a.base64);
    }
  }
});

Deno.test("an export that is subscribed to gives its public names alone", () => {
  using book = memoryBook();
  using subscriber = memoryBook();
  book.add("pet.i2p", a.base64, { book: "private" });
  book.add("pub.i2p", b.base64);
  const { problems } = feed(subscriber, exported(book, { all: true }));
  assert.deepEqual([namesIn(subscriber), problems[0].code], [
    { "pub.i2p": [b.b32] },
    "private_line",
  ]);
});

Deno.test("a site that was renamed six times and removed takes no other's signed lines along", () => {
  using book = memoryBook();
  const others = [line("add", "b.i2p", b, 1), line("changedest", "c.i2p", c, 1, { oldKey: b.key })];
  const renames = [1, 2, 3, 4, 5, 6].map((at) =>
    line("changename", `n${at}.i2p`, a, at, { oldName: `n${at - 1}.i2p` })
  );
  feed(book, [...others, line("add", "n0.i2p", a, 0), ...renames]);
  book.remove("n6.i2p");
  assert.deepEqual(exported(book).trim().split("\n").sort(), others);
});

Deno.test("with 3,000 names on one key and 3,000 twins, an answer has a hundred of each", () => {
  using book = memoryBook();
  const numbers = Array.from({ length: 3000 }, (_, at) => at + 1);
  feed(
    book,
    numbers.flatMap((at) => [`n${at}.i2p=${a.b33}`, `t${at}.i2p=${twinOf(a, at).base64}`]),
  );
  book.add("real.i2p", a.base64);
  for (const query of ["n77.i2p", a.b33, a.destination.signingKey.toHex()]) {
    const { matches, truncated, ambiguous } = book.publicView.lookup(query);
    assert.deepEqual([matches.length, truncated, ambiguous], [100, true, true]);
    assert.ok(matches.every(({ names }) => names.length <= 100));
  }
  const [first] = book.lookup("n77.i2p").matches;
  assert.deepEqual([first.b32, first.names[0]], [a.b32, "n77.i2p"]);
  assert.equal(book.lookup("real.i2p").truncated, undefined);
});

/** How many rows a piece of work reads. */
function rowsRead(work) {
  const { all } = Connection.prototype;
  let count = 0;
  const counting = (read) =>
    function (...args) {
      const rows = read.apply(this, args);
      count += rows.length;
      return rows;
    };
  Object.assign(Connection.prototype, { all: counting(all) });
  try {
    work();
  } finally {
    Object.assign(Connection.prototype, { all });
  }
  return count;
}

Deno.test("removing, listing and publishing a key's names reads rows in step with their number", () => {
  const [few, many] = [200, 800].map((count) => {
    using book = memoryBook();
    const numbers = Array.from({ length: count }, (_, at) => at + 1);
    feed(
      book,
      numbers.flatMap((at) => [`n${at}.i2p=${a.b33}`, `t${at}.i2p=${twinOf(a, at).base64}`]),
    );
    return rowsRead(() => {
      exported(book);
      assert.equal(feed(book, line("removeall", "n1.i2p", a, 1)).removed, count);
    });
  });
  assert.ok(many <= few * 4.1, `${few} and ${many}`);
});

Deno.test("a b33 keeps the flag of each credential that the book holds", () => {
  const both = a.b33With({ needsSecret: true, needsKey: true });
  for (const address of [a.base64, a.b33With({ needsKey: true })]) {
    using book = memoryBook();
    book.add("club.i2p", a.base64, { secret: "sesame" });
    book.add("club.i2p", address, { clientKey: KEY });
    assert.equal(book.lookup("club.i2p").matches[0].b33, both);
  }
});

Deno.test("after forgetting, no byte of the files holds anything private that was removed", () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  const lines = hostsList(1000, "hush").trim().split("\n");
  book.import(hostsList(500));
  for (let at = 0; at < 1000; at += 50) {
    book.import(lines.filter((_, index) => index * 7919 % 1000 - at >>> 0 < 50).join("\n"), {
      book: "private",
    });
  }
  book.add("pub.i2p", a.b32);
  book.import([line("add", "hush-a.i2p", a, 1), `hush-a.i2p=${b.base64}`].join("\n"), {
    book: "private",
  });
  book.dismissConflict(book.conflicts()[0].id);
  const removed = [...lines.slice(50).map((text) => text.split("=")[0]), "hush-a.i2p"];
  const addresses = book.entries(removed).map(({ b33 }) => b33);
  for (let at = 0; at < removed.length; at += 10) book.removeAll(removed.slice(at, at + 10));
  book.forgetHistory();

  const bytes = allBytes(folder);
  const key = new TextDecoder("latin1").decode(a.destination.signingKey);
  assert.deepEqual(
    [...removed, ...addresses, b.b32, key].filter((text) => bytes.includes(text)),
    [],
  );
  assert.ok(bytes.includes("hush49.i2p"));
  assert.deepEqual([book.check().problems, book.check().names], [[], 551]);
});

Deno.test("forgetting fails while another program still reads the old pages, and works after", () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db, { busyTimeout: 50 });
  using reader = AddressBook.open(folder.db);
  book.add("hush.i2p", a.base64, { book: "private" });
  book.add("pub.i2p", b.base64);
  book.remove("hush.i2p");
  reader.export(() => assert.throws(() => book.forgetHistory(), { code: "book_busy" }));
  book.forgetHistory();
  assert.ok(!allBytes(folder).includes("hush"));
});
