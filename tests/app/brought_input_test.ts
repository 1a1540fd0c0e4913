/** What people bring from other programs: their exports, their notes, and their ways to write an address. */
import assert from "node:assert/strict";
import { importPath } from "../../mod.ts";
import {
  cliOn,
  exported,
  feed,
  fixture,
  memoryBook,
  newSite,
  scratch,
  textOf,
} from "../helpers.ts";

const input = (name) => fixture(`cases/input/${name}`);
const [a, b] = [newSite(), newSite()];
const SUSI = textOf("cases/input/susidns-private-export.txt");
const booksIn = (book) => [...book.list()].map((entry) => `${entry.name} ${entry.book}`);

Deno.test("the export of Java's private list stays private, however it is saved or asked for", () => {
  const headed = (heading) => SUSI.replace(/^.*/, `# Address book: ${heading}`);
  const texts = [
    SUSI,
    SUSI.replaceAll("\n", "\r\n"),
    `\ufeff\n${SUSI}`,
    headed("/home/me/.i2p/privatehosts.txt"),
    headed("C:\\Users\\Me (work)\\I2P\\privatehosts.txt"),
    headed("MetaNamingService (/var/lib/i2p/privatehosts.txt)"),
  ];
  for (const text of texts) {
    for (const asked of [undefined, "router", "local"]) {
      using book = memoryBook();
      book.import(text, { book: asked });
      assert.deepEqual(booksIn(book), ["my-diary.i2p private", "my-nas.i2p private"], text);
      assert.equal(exported(book), "");
    }
  }
  using book = memoryBook();
  const { problems } = feed(book, [SUSI, "# Address book: B (hosts.txt)", `a.i2p=${a.base64}`]);
  assert.deepEqual(problems.map(({ code }) => code), ["private_line", "private_line"]);
  assert.deepEqual(booksIn(book), ["a.i2p router"]);
});

Deno.test("each list of one Java export goes to its own book, but no feed's does", () => {
  const text = [
    "# Address book: /i2p/privatehosts.txt",
    `a.i2p=${a.base64}`,
    "# Address book: BlockfileNamingService (userhosts.txt)",
    `b.i2p=${b.base64}`,
    `club.i2p=${a.b33}`,
    "# Address book: /privatehosts/hosts.txt",
    `c.i2p=${b.base64}`,
  ];
  using book = memoryBook();
  book.import(text.join("\n"));
  assert.deepEqual(booksIn(book), [
    "a.i2p private",
    "b.i2p local",
    "c.i2p router",
    "club.i2p private",
  ]);
  using other = memoryBook();
  feed(other, text.slice(2, 4));
  assert.deepEqual(booksIn(other), ["b.i2p router"]);
});

Deno.test("a copy of privatehosts.txt is private, and so is what add takes from an export", async () => {
  using folder = scratch();
  for (const name of ["privatehosts (1).txt", "PrivateHosts.txt.bak"]) {
    using book = memoryBook();
    importPath(book, folder.write(name, `a.i2p=${a.base64}`));
    assert.deepEqual(booksIn(book), ["a.i2p private"]);
  }
  const { lines } = await cliOn(folder.db)("add", input("susidns-private-export.txt"));
  assert.deepEqual(lines.map(({ book }) => book), ["private", "private"]);
  using book = memoryBook();
  assert.equal(book.add("my-nas.i2p", SUSI).book, "private");
});
