/** What crosses between the book and a router's folder. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { cpSync, existsSync } from "node:fs";
import { AddressBook, exportPath, importPath } from "../../mod.ts";
import {
  cli,
  cliOn,
  exported,
  fixture,
  memoryBook,
  namesIn,
  newSite,
  run,
  scratch,
  succeeds,
} from "../helpers.ts";

const [a, b, c] = [newSite(), newSite(), newSite()];
const label = (address) => address.replace(".b32.i2p", "");
const fileOf = (site) => `addressbook/b${site.b32[0]}/${label(site.b32)}.b32`;
const rowsIn = (folder) =>
  Deno.readTextFileSync(folder.path("addressbook/addresses.csv")).trim().split("\n").sort();

function routerFolder(rows) {
  const folder = scratch();
  folder.write(
    "addressbook/addresses.csv",
    rows.map(([name, address]) => `${name},${label(address)}\n`).join(""),
  );
  for (const site of [a, b, c]) folder.write(fileOf(site), site.destination.bytes);
  return folder;
}

Deno.test("an export from a book that does not exist leaves the folder, or the file, as it was", async () => {
  using folder = routerFolder([["a.i2p", a.b32]]);
  for (const flags of [["addressbook", "--format", "i2pd"], ["addressbook/addresses.csv"]]) {
    const { status, json } = await cliOn(folder.path("typo.db"))(
      "export",
      "-o",
      folder.path(flags[0]),
      ...flags.slice(1),
    );
    assert.deepEqual([status, json.error.code, rowsIn(folder)], [1, "no_book", [
      `a.i2p,${label(a.b32)}`,
    ]]);
  }
});

Deno.test("import and export lose no row of i2pd's own folder", () => {
  using folder = scratch();
  using book = memoryBook();
  cpSync(fixture("i2pd"), folder.folder, { recursive: true });
  const before = rowsIn(folder).map((row) => row.toLowerCase()).sort();
  importPath(book, folder.folder);
  const { kept, dropped } = exportPath(book, folder.path("addressbook"), { format: "i2pd" });
  assert.deepEqual(before.filter((row) => !rowsIn(folder).includes(row)), []);
  assert.deepEqual([kept, dropped], [before.filter((row) => /,.{56}$/.test(row)).length, 0]);
  assert.ok(kept > 0);
});

Deno.test("the merge drops what the user removed, and --prune the rest, and each is reported", async () => {
  using folder = routerFolder([["gone.i2p", a.b32], ["odd_name.i2p", b.b32], ["Ours.i2p", b.b32], [
    "other.i2p",
    b.b32,
  ]]);
  {
    using book = AddressBook.open(folder.db);
    book.import(`gone.i2p=${a.base64}\nother.i2p=${a.base64}\nours.i2p=${newSite().base64}`);
    book.removeAll(["gone.i2p", "other.i2p"]);
  }
  const args = ["--db", folder.db, "export", "--format", "i2pd", "-o", folder.path("addressbook")];
  const names = () => rowsIn(folder).map((row) => row.split(",")[0]);
  const files = () => [a, b, c].map((site) => existsSync(folder.path(fileOf(site))));
  assert.match((await cli(args)).out, /Kept 2 names.*\nDropped 1 name: gone\.i2p/);
  assert.deepEqual([names(), files()], [["odd_name.i2p", "other.i2p", "ours.i2p"], [
    false,
    true,
    true,
  ]]);
  const { kept, dropped } = (await cli([...args, "--prune", "--json"])).json;
  assert.deepEqual([kept, dropped, names(), files()], [0, 2, ["ours.i2p"], [false, false, false]]);
});

const isRoot = await succeeds('test "$(id -u)" = 0');

Deno.test("run as root, a replaced file keeps its owner and mode, and a new one is its folder's", {
  ignore: !isRoot,
}, async () => {
  using folder = routerFolder([["a.i2p", a.b32]]);
  using book = memoryBook();
  book.add("new.i2p", newSite().base64);
  book.add("pet.i2p", newSite().base64, { book: "private" });
  await run("chown", ["-R", "123:456", folder.folder]);
  Deno.chmodSync(folder.path("addressbook/addresses.csv"), 0o664);
  exportPath(book, folder.path("addressbook"), { format: "i2pd", all: true });
  exportPath(book, folder.path("fresh/addressbook"), { format: "i2pd" });
  exportPath(book, folder.path("hosts.txt"));
  const { out } = await run("find", [folder.folder, "-printf", "%U:%G\\n"]);
  assert.deepEqual([...new Set(out.trim().split("\n"))], ["123:456"]);
  assert.equal(Deno.statSync(folder.path("addressbook/addresses.csv")).mode & 0o777, 0o664);
});

Deno.test("a name that is or was private stays so when a router's book brings it back", () => {
  using folder = routerFolder([["pet.i2p", a.b32], ["www.pet.i2p", a.b32], ["old.i2p", b.b32], [
    "taken.i2p",
    c.b32,
  ]]);
  using book = memoryBook();
  for (const [name, site] of [["pet.i2p", a], ["old.i2p", b], ["taken.i2p", a]]) {
    book.add(name, site.b32, { book: "private" });
  }
  book.remove("old.i2p");
  const { warnings } = importPath(book, folder.folder, { book: "router" });
  assert.deepEqual(
    warnings.map(({ line, code }) => `${line} ${code}`),
    [...[1, 2, 3].map((line) => `${line} kept_private`), "4 made_public"],
  );
  assert.equal(exported(book), `taken.i2p=${c.base64}\n`);
});

Deno.test("private names and destinations in an exported folder stay private in a new book", () => {
  using folder = scratch();
  using book = memoryBook();
  using other = memoryBook();
  book.add("pub.i2p", a.b32);
  book.add("pet.i2p", a.base64, { book: "private" });
  exportPath(book, folder.path("addressbook"), { format: "i2pd", all: true });
  exportPath(book, folder.path("addressbook"), { format: "i2pd" });
  importPath(other, folder.folder);
  assert.deepEqual([exported(other), namesIn(other)], [`pub.i2p=${a.b32}\n`, namesIn(book)]);
});

Deno.test("the private marks outlast i2pd on Windows saving its rows with CR LF", () => {
  using folder = scratch();
  using book = memoryBook();
  using other = memoryBook();
  book.add("pet.i2p", a.base64, { book: "private" });
  exportPath(book, folder.path("addressbook"), { format: "i2pd", all: true });
  folder.write("addressbook/addresses.csv", `${rowsIn(folder).join("\r\n")}\r\n`);
  exportPath(book, folder.path("addressbook"), { format: "i2pd" });
  importPath(other, folder.folder);
  assert.deepEqual([exported(other), namesIn(other)], ["", namesIn(book)]);
});

Deno.test("i2pd's feeds come from its i2pd.conf, or from the subscriptions.txt that overrules it", () => {
  const urls = ["http://alder.i2p/hosts.txt", "http://birch.i2p/hosts.txt"];
  const feedsOf = (path) => {
    using book = memoryBook();
    const { warnings } = importPath(book, path);
    return [book.feeds().map(({ url }) => url), warnings.map(({ code }) => code)];
  };
  using folder = routerFolder([["a.i2p", a.b32]]);
  assert.deepEqual(feedsOf(fixture("cases/input/i2pd-folder")), [urls, []]);
  assert.deepEqual(feedsOf(fixture("cases/input/comma-subscriptions.txt")), [urls, []]);
  folder.write(
    "i2pd.conf",
    Buffer.from(
      `\ufeffaddressbook.subscriptions=${urls.join(", ")} # two\r\n[http]\r\nsubscriptions = x`,
      "utf16le",
    ),
  );
  assert.deepEqual(feedsOf(folder.folder), [urls, []]);
  folder.write("subscriptions.txt", "http://cedar.i2p/a,b.txt\n");
  assert.deepEqual(feedsOf(folder.folder), [["http://cedar.i2p/a,b.txt"], ["feeds_left"]]);
});

Deno.test("emissary's folder, or its list alone, gives the names with their destinations", () => {
  for (const path of ["emissary", "emissary/addressbook/addresses"]) {
    using book = memoryBook();
    assert.equal(importPath(book, fixture(`cases/input/${path}`)).added, 2);
    const file = fixture("cases/input/emissary/addressbook/destinations/alder.i2p.txt");
    assert.equal(
      book.lookup("alder.i2p").matches[0].destination,
      Deno.readTextFileSync(file).trim(),
    );
  }
});
