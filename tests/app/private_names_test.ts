/** The everyday commands that could publish a private name. */
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { AddressBook } from "../../mod.ts";
import { cli, cliOn, exported, feed, line, newSite, scratch, serve, TOKEN } from "../helpers.ts";

const [pet, moved, known] = [newSite(), newSite(), newSite()];
const link = (name, { b32 }) => `http://${name}/?i2paddresshelper=${b32}`;
const codesOf = ({ warnings = [] }) => warnings.map(({ code }) => code);

/** pet.i2p is private, and known.i2p is in `local`. */
function newBook() {
  const folder = scratch();
  const book = AddressBook.open(folder.db);
  book.add("pet.i2p", pet.base64, { book: "private" });
  book.add("known.i2p", known.base64);
  return {
    folder,
    book,
    ib: cliOn(folder.db),
    isPublic: (name = "pet.i2p") => exported(book).includes(`${name}=`),
    [Symbol.dispose]() {
      book.close();
      folder[Symbol.dispose]();
    },
  };
}

Deno.test("add with no book changes the private entry, and makes no public one", async () => {
  using my = newBook();
  const noted = await my.ib("add", "pet.i2p", pet.b32, "--note", "hi");
  assert.deepEqual([noted.json.book, my.book.entries(["pet.i2p"])[0].note], ["private", "hi"]);
  assert.equal((await my.ib("add", "pet.i2p", moved.b32)).json.error.code, "name_taken");
  await my.ib("add", "pet.i2p", moved.b32, "--replace");
  assert.equal(my.book.lookup("pet.i2p").matches[0].b32, moved.b32);
  assert.equal(my.book.add("www.pet.i2p", moved.b32).book, "private");

  my.book.remove("pet.i2p");
  assert.deepEqual(codesOf(my.book.add("pet.i2p", known.b32)), ["kept_private"]);
  assert.equal(my.isPublic(), false);
});

Deno.test("a file of links publishes no private name, whatever book is given", async () => {
  using my = newBook();
  const links = my.folder.write("links.txt", `${link("pet.i2p", pet)}\n${link("a.i2p", moved)}\n`);
  for (const flags of [[], ["--book", "local"]]) {
    const { lines } = await my.ib("add", links, ...flags);
    assert.deepEqual(lines.map(({ book }) => book), ["private", "local"]);
  }
  for (const site of [pet, moved]) {
    const bookmarks = [known.b32, moved.b32, link("pet.i2p", site)].join("\n");
    assert.deepEqual(codesOf(my.book.import(bookmarks, { book: "local" })), ["kept_private"]);
  }
  const mixed = `${link("pet.i2p", pet)}\nx.i2p=${known.b32}\ny.i2p=${known.b32}`;
  assert.deepEqual(codesOf(my.book.import(mixed, { book: "local" })), ["kept_private"]);
  assert.deepEqual(codesOf(my.book.import(line("add", "pet.i2p", pet, 0))), ["kept_private"]);
  assert.equal(my.isPublic(), false);
});

Deno.test("each way to publish a private name says so", () => {
  const ways = [
    (book) => book.add("pet.i2p", pet.b32, { book: "local" }),
    (book) => book.add(null, link("pet.i2p", moved), { book: "router" }),
    (book) => book.move("pet.i2p", "local"),
    (book) => book.rename("known.i2p", "pet.i2p", { book: "local", replace: true }),
    (book) => book.import(`pet.i2p=${pet.b32}`, { book: "local" }),
    // A list may have the same name for a site of its own.
    (book) => book.import(`pet.i2p=${moved.b32}`),
    (book) => feed(book, `pet.i2p=${pet.base64}`),
    (book) => feed(book, line("add", "pet.i2p", moved, 0)),
  ];
  for (const way of ways) {
    using my = newBook();
    assert.ok(codesOf(way(my.book)).includes("made_public"), String(way));
    assert.ok(my.isPublic());
  }
});

Deno.test("the page and the history say that a feed has a private name, though one before it failed", async () => {
  using my = newBook();
  const entry = `pet.i2p=${pet.base64}\n`;
  const cutShort = gzipSync(entry + "# padding\n".repeat(100_000)).subarray(0, -20);
  for (const [file, content] of [["cut.txt.gz", cutShort], ["whole.txt", entry]]) {
    my.book.subscribe(pathToFileURL(my.folder.write(file, content)).href);
  }
  await using server = await serve(my.folder.db);
  const warning = /private name pet\.i2p is public now/;
  assert.match((await server.submit("update", {})).text, warning);
  assert.match(my.book.history()[0].detail, warning);
  assert.deepEqual(my.book.feeds().map(({ result }) => result.status), ["failed", "updated"]);
});

Deno.test("rename takes a private name into a public book only if that book is given", async () => {
  using my = newBook();
  const { status, json } = await my.ib("rename", "known.i2p", "pet.i2p", "--replace");
  assert.deepEqual([status, json.error.code], [1, "private_name"]);
  assert.match(json.error.message, /--book local/);

  // The page's form names the entry's book, which the user has not chosen.
  await using server = await serve(my.folder.db);
  const { text } = await server.request("/?q=known.i2p", { token: TOKEN });
  const [form] = /action="\/do\/rename">.*?<label/s.exec(text);
  const hidden = form.matchAll(/name="(\w+)" value="([^"]*)"/g).map((found) => found.slice(1));
  const body = new URLSearchParams([...hidden, ["to", "pet.i2p"], ["replace", "on"]]);
  const refusal = await server.submit("rename", body);
  assert.match(refusal.text, /this would make it public/);
  assert.deepEqual([my.isPublic(), my.book.lookup("pet.i2p").matches[0].b32], [false, pet.b32]);
});

Deno.test("a second name is public by default, with a warning, or private by --private", async () => {
  using my = newBook();
  const plain = await my.ib("add", "mybank.i2p", "known.i2p");
  assert.deepEqual([plain.json.book, codesOf(plain.json)], ["local", ["name_public"]]);
  assert.match(plain.err, /mybank\.i2p is public.*--private/);
  const { json } = await my.ib("add", "mine.i2p", "known.i2p", "--private");
  assert.deepEqual([json.book, json.warnings], ["private", []]);
  assert.equal((await my.ib("add", "x.i2p", known.b32, "--private", "--book", "local")).status, 2);
});

Deno.test("rename warns when the new name hides a public one, on the page too", async () => {
  using my = newBook();
  const { err } = await cli(["--db", my.folder.db, "rename", "pet.i2p", "known.i2p"]);
  assert.match(err, /in the local book known\.i2p points to .*, which is now hidden/);
  my.book.undo();

  await using server = await serve(my.folder.db);
  const { text } = await server.submit("rename", { name: "pet.i2p", to: "known.i2p" });
  assert.match(text, /which is now hidden/);
});
