import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { lookupStatements } from "../../db/store/lookup_rows.ts";
import { addFile, AddressBook, decodeB32, encodeBase64 } from "../../mod.ts";
import { BULK_AFTER } from "../../db/store/bulk.ts";
import { Connection } from "../../db/store/connection.ts";
import {
  allBytes,
  bytesOf,
  exported,
  hostsList,
  jsonOf,
  LONG,
  LOSSLESS,
  memoryBook,
  namesIn,
  NEEDS_UNIX,
  newSite,
  PRIVATE_MODE,
  scratch,
  THEN,
  twinOf,
  utf8,
} from "../helpers.ts";

const [a, b, c] = [newSite(), newSite(), newSite()];

Deno.test("every destination of Java's resolves by name, b32, hash, key and itself", () => {
  using book = memoryBook();
  const vectors = jsonOf("destinations.json");
  vectors.forEach(({ base64 }, at) => book.add(`site${at}.i2p`, base64));
  for (
    const [at, { base64, b32, hashHex, hashBase64, signingPublicKeyHex, sigType }] of vectors
      .entries()
  ) {
    const queries = [
      [`site${at}.i2p`, "name"],
      [b32, "b32"],
      [hashHex, "hash"],
      [hashBase64, "hash"],
      [signingPublicKeyHex, "key"],
      [base64, "destination"],
    ];
    for (const [query, kind] of queries) {
      const answer = book.lookup(query);
      const match = answer.matches.find((one) => one.b32 === b32);
      assert.deepEqual([answer.kind, match.destination, match.sigType, match.signingKey], [
        kind,
        base64,
        sigType,
        signingPublicKeyHex,
      ]);
      assert.ok(match.names.includes(`site${at}.i2p`));
    }
  }
});

Deno.test("no lookup scans a table", () => {
  const db = new Connection(":memory:");
  for (const sql of ["owner", "public"].flatMap((view) => Object.values(lookupStatements(view)))) {
    const plan = db.all(`EXPLAIN QUERY PLAN ${sql}`).map((row) => row.detail).join("\n");
    assert.match(plan, /SEARCH/);
    assert.doesNotMatch(plan, /SCAN (?!\(subquery)|AUTOMATIC|TEMP B-TREE/, sql);
  }
  db.close();
});

Deno.test("the books answer in order, and add replaces nothing unasked", () => {
  using book = memoryBook();
  book.add("x.i2p", a.base64, { book: "router" });
  assert.equal(book.add("x.i2p", b.base64, { note: "mine" }).warnings[0].code, "shadowed");
  assert.equal(book.add("X.i2p", b.b32).status, "unchanged");
  assert.throws(() => book.add("x.i2p", c.base64), { code: "name_taken" });
  assert.deepEqual(namesIn(book), { "x.i2p": [b.b32] });
  assert.equal(book.history().length, 2);

  assert.equal(book.add("x.i2p", c.base64, { replace: true }).status, "changed");
  assert.equal(book.entries(["x.i2p"])[0].note, "mine");
  assert.equal(book.lookup(b.b32).found, false);
  assert.deepEqual(book.remove("x.i2p"), { name: "x.i2p", books: ["local"], uncovered: "router" });
  assert.equal(book.lookup("http://WWW.x.i2p/").matches[0].b32, a.b32);
});

Deno.test("a name has up to eight targets, in order", () => {
  using book = memoryBook();
  const sites = Array.from({ length: 8 }, newSite);
  for (const site of sites) book.add("x.i2p", site.base64, { append: true });
  assert.throws(() => book.add("x.i2p", a.base64, { append: true }), { code: "too_many_targets" });
  assert.deepEqual(namesIn(book)["x.i2p"], sites.map((site) => site.b32));
});

Deno.test("a hash or a key alone is completed when its destination arrives", () => {
  using book = memoryBook();
  book.add("hash.i2p", a.b32);
  book.add("key.i2p", b.b33With({ needsKey: true }));
  assert.deepEqual(book.lookup("hash.i2p").matches, [{
    names: ["hash.i2p"],
    b32: a.b32,
    b33: null,
    destination: null,
    sigType: null,
    signingKey: null,
    encrypted: false,
    hasSecret: false,
    hasClientKey: false,
  }]);
  assert.equal(book.lookup(b.destination.signingKey.toHex()).matches[0].names[0], "key.i2p");
  assert.equal(book.incomplete().length, 2);

  book.import(`other.i2p=${a.base64}`);
  book.add(null, b.base64);
  assert.equal(book.publicView.lookup("hash.i2p").matches[0].destination, a.base64);
  for (const query of ["key.i2p", b.b32, b.b33]) {
    const [{ names, destination, b33, encrypted }] = book.lookup(query).matches;
    assert.deepEqual([names, destination, b33, encrypted], [
      ["key.i2p"],
      b.base64,
      b.b33With({ needsKey: true }),
      true,
    ]);
  }
  assert.equal(book.entries(["key.i2p"])[0].book, "private");
});

Deno.test("twins make a b33 ambiguous until one is proven", () => {
  using book = memoryBook();
  const twin = twinOf(a);
  book.import(`real.i2p=${a.base64}\nforged.i2p=${twin.base64}`);
  book.add("club.i2p", a.b33);
  for (const query of [a.b33, "club.i2p", a.destination.signingKey.toHex()]) {
    const { ambiguous, matches } = book.lookup(query);
    assert.deepEqual([ambiguous, matches.map((match) => match.b32).sort()], [
      true,
      [a.b32, twin.b32].sort(),
    ]);
  }
  book.add(null, a.base64, { b33: a.b33 });
  const { ambiguous, matches } = book.lookup(a.b33);
  assert.deepEqual([ambiguous, matches.map((match) => match.b32)], [false, [a.b32]]);
  assert.equal(book.lookup("forged.i2p").matches[0].encrypted, false);
  assert.throws(() => book.add(null, twin.base64, { b33: a.b33 }), { code: "already_proven" });
  assert.throws(() => book.add("x.i2p", b.base64, { b33: a.b33 }), { code: "address_mismatch" });
});

Deno.test("a name that is only a hash can be told its b33 without being replaced", () => {
  using book = memoryBook();
  book.add("x.i2p", a.b32, { book: "private", note: "kept" });
  assert.equal(book.add("x.i2p", a.base64, { b33: a.b33 }).status, "changed");
  assert.deepEqual(
    book.entries(["x.i2p"]).map(({ b32, encrypted, note }) => [b32, encrypted, note]),
    [[a.b32, true, "kept"]],
  );
});

Deno.test("a mapping follows its name through a rename, and goes with the last one", () => {
  using book = memoryBook();
  book.add("club.i2p", a.base64, { secret: "sesame" });
  book.rename("club.i2p", "lodge.i2p");
  book.add("lodge.i2p", a.b33);
  assert.equal(
    book.jump("lodge.i2p"),
    `http://lodge.i2p/?i2paddresshelper=${a.b33With({ needsSecret: true })}`,
  );
  assert.equal(book.encryptedSites()[0].secret, "sesame");
  book.remove("lodge.i2p");
  assert.deepEqual([book.encryptedSites(), book.lookup(a.b32).found, book.check().ok], [
    [],
    false,
    true,
  ]);
});

Deno.test("a LeaseSet's destination is stored only if it verifies", () => {
  for (
    const vector of jsonOf("structures/index.json").filter(({ kind }) => kind !== "routerinfo")
  ) {
    using book = memoryBook();
    const { b33, secret, clientPrivateKeyHex: clientKey } = vector;
    // With no b33 given, the book's own mapping must be found among others.
    if (b33) {
      for (const one of [a.b33, b33]) {
        book.add(
          null,
          one,
          one === b33 ? { secret, clientKey } : {},
        );
      }
    }
    const before = exported(book, LOSSLESS);
    const add = () => addFile(book, "x.i2p", bytesOf(`structures/${vector.file}`), { at: THEN });
    if (vector.valid) {
      assert.equal(add().book, b33 ? "private" : "local");
      assert.equal(book.lookup(b33 ?? "x.i2p").matches[0].destination, vector.destinationBase64);
    } else {
      assert.throws(add, { name: "I2pError" }, vector.file);
      assert.equal(exported(book, LOSSLESS), before);
    }
  }
});

Deno.test("search finds what a plain scan finds, page by page", () => {
  using book = memoryBook();
  book.import(hostsList(4000) + hostsList(20, "q-z."));
  book.add("Bücher.i2p", a.base64, { note: "Ein GRÜNER 100% Laden" });
  book.remove("host77.i2p");
  const all = [...book.list()].map(({ name }) => name);
  for (
    const text of ["", "7", "q", "-z", "77", "t39", "9.i", "HOST123", "p", "2p", '"a', "%%", "none"]
  ) {
    const found = [];
    for (let cursor = ""; cursor !== null;) {
      const page = book.search(text, { cursor, limit: 333 });
      found.push(...page.rows.map(({ name }) => name));
      cursor = page.cursor;
    }
    assert.deepEqual(found, all.filter((name) => name.includes(text.toLowerCase())), text);
  }
  for (const text of ["büch", "grüner", "0% l"]) {
    assert.equal(book.search(text).rows[0].name, "xn--bcher-kva.i2p");
  }
  assert.deepEqual(book.publicView.search("grüner").rows, []);
  assert.equal(book.suggest("hsot1234.i2p")[0], "host1234.i2p");
});

Deno.test("a long import still sees earlier names and destinations", () => {
  using book = memoryBook();
  book.import(`early.i2p=${a.base64}`);
  const list = hostsList(BULK_AFTER + 100);
  const late = list.trim().split("\n").at(-1).split(/=(.*)/)[1];
  const report = book.import(
    `${list}early.i2p=${b.base64}\nhost${
      BULK_AFTER + 99
    }.i2p=${c.base64}\nsame.i2p=${a.base64}\nlate.i2p=${late}`,
  );
  assert.deepEqual([report.added, report.conflicts, book.check().destinations], [
    BULK_AFTER + 102,
    2,
    BULK_AFTER + 101,
  ]);
  assert.deepEqual(book.lookup(a.b33).matches[0].names, ["early.i2p", "same.i2p"]);
  assert.equal(book.lookup("late.i2p").matches[0].names.length, 2);
});

Deno.test("a long import leaves every index in place, also when it fails", LONG, () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  const { url } = book.subscribe("http://feed.i2p/");
  const db = new Connection(folder.db);
  const schema = () => db.column("SELECT sql FROM sqlite_schema ORDER BY name");
  const before = schema();
  const body = (text) => ({ chunks: [text], etag: null, lastModified: null });
  const cut = gzipSync(hostsList(BULK_AFTER + 3000)).subarray(0, -9);
  book.applyFeeds([{ url, body: body(cut) }, { url, body: body(utf8(hostsList(5).repeat(2))) }]);
  assert.throws(() => book.import(cut), { code: "damaged" });
  book.import(hostsList(BULK_AFTER + 100, "more"));
  assert.deepEqual([schema(), book.check().ok, book.check().names], [
    before,
    true,
    BULK_AFTER + 105,
  ]);
  db.close();
});

Deno.test("history tells what changed a name, and forgetting erases it from the file", () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  book.import(`x.i2p=${a.base64}`, { source: "first.txt" });
  book.add("x.i2p", b.base64, { book: "router", replace: true });
  assert.deepEqual(
    book.nameHistory("x.i2p").map((
      { change, source, before, after },
    ) => [change, source, before, after]),
    [["changed", "user", [a.b32], [b.b32]], ["added", "first.txt", [], [a.b32]]],
  );
  book.add("hush-hush.i2p", c.base64, { secret: "open-sesame", note: "a-quiet-note" });
  book.remove("hush-hush.i2p");
  const traces = () =>
    ["hush-hush", "open-sesame", "a-quiet-note", c.b32].filter((text) =>
      allBytes(folder).includes(text)
    ).length;
  assert.equal(traces(), 4);
  assert.deepEqual(book.forgetHistory(), { forgotten: 4 });
  assert.equal(traces(), 0);
  assert.throws(() => book.undo(), { code: "nothing_to_undo" });
  book.add("y.i2p", c.base64);
  book.undo();
  assert.deepEqual([namesIn(book), book.check().ok], [{ "x.i2p": [b.b32] }, true]);
});

Deno.test("the file is made at the first write, private, and a reader then sees it", () => {
  using folder = scratch();
  const path = folder.path("new/book.db");
  using reader = AddressBook.open(path);
  using writer = AddressBook.open(path);
  writer.import(`x.i2p=${a.base64}`, { dryRun: true });
  assert.throws(() => writer.add("no name", a.base64), { code: "bad_name" });
  assert.deepEqual([reader.lookup("x.i2p").found, folder.names()], [false, []]);
  writer.add("x.i2p", encodeBase64(decodeB32(a.b32)));
  assert.equal(reader.lookup("x.i2p").matches[0].b32, a.b32);
  for (const name of folder.names("new")) {
    assert.equal(Deno.statSync(folder.path(`new/${name}`)).mode & 0o777, PRIVATE_MODE);
  }
});

Deno.test("check notices a changed destination and a lost index entry", () => {
  using folder = scratch();
  using book = AddressBook.open(folder.db);
  book.import(`x.i2p=${a.base64}`);
  const db = new Connection(folder.db);
  db.run("UPDATE destinations SET bytes = ?", b.destination.bytes);
  db.run("INSERT INTO name_search (name_search) VALUES ('delete-all')");
  db.close();
  assert.deepEqual(book.check().problems, [
    "1 names are missing from the search index",
    "1 destinations do not match their address",
  ]);
});

Deno.test("a link to a missing book makes that file, or the change fails", NEEDS_UNIX, () => {
  using folder = scratch();
  const { b32 } = newSite();
  Deno.symlinkSync("far.db", folder.path("near.db"));
  Deno.symlinkSync("near.db", folder.db);
  Deno.symlinkSync("no-disk/book.db", folder.path("lost.db"));
  {
    using book = AddressBook.open(folder.db);
    book.add("a.i2p", b32);
  }
  using far = AddressBook.open(folder.path("far.db"));
  assert.equal(far.lookup("a.i2p").matches[0].b32, b32);
  assert.equal(Deno.statSync(far.path).mode & 0o777, 0o600);
  using lost = AddressBook.open(folder.path("lost.db"));
  assert.throws(() => lost.add("a.i2p", b32), { code: "book_unwritable" });
  assert.ok(!folder.names().includes("no-disk"));
});
