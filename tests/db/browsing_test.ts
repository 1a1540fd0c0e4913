/** Searching, sorting and filtering the names, and exporting what was found. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { exported, feed, line, memoryBook, newSite } from "../helpers.ts";
import { bookAfter, NAMES, RUNS, steps } from "./histories.ts";

const [a, b, c, d] = Array.from({ length: 4 }, newSite);

function sampleBook() {
  const book = memoryBook();
  const row = (name, site, added, source, note = "", given = "base64") =>
    `${name},${site[given]},${added},${source},${note}`;
  book.import([
    "name,destination,added,source,note",
    row("linux-wiki.i2p", a, "2024-01-01", "hosts.txt"),
    row("wiki.i2p", b, "2026-01-01", "http://Reg.i2p/hosts.txt", "All about Linux"),
    row("forum.i2p", c, "2025-01-01", "friend", "", "b32"),
  ].join("\n"));
  book.add("pet-wiki.i2p", d.base64, { book: "private" });
  const found = (name, state, checked) => ({
    target: book.probes.targets([name])[0],
    state,
    checked,
  });
  book.probes.save([
    found("forum.i2p", "up", 2000),
    found("wiki.i2p", "up", 1000),
    found("wiki.i2p", "down", 3000),
  ]);
  return book;
}

const stems = (rows) => [...rows].map(({ name }) => name.slice(0, -4)).join(" ");

Deno.test("a search takes words in any order, and the start of a b32", () => {
  using book = sampleBook();
  for (
    const [text, owner, visitor] of [
      ["wiki linux", "linux-wiki wiki", "linux-wiki"],
      ["  LINUX   wiki ", "linux-wiki wiki", "linux-wiki"],
      ["wiki forum", "", ""],
      [a.b32.slice(0, 6), "linux-wiki", "linux-wiki"],
      [`${b.b32.slice(0, 20).toUpperCase()} wiki`, "wiki", "wiki"],
      [b.b32, "wiki", "wiki"],
      [c.b32.slice(0, 9), "forum", "forum"],
      [d.b32.slice(0, 9), "pet-wiki", ""],
      [`${a.b32.slice(0, 8)}${a.b32[8] === "a" ? "b" : "a"}`, "", ""],
    ]
  ) {
    assert.equal(stems(book.search(text).rows), owner, text);
    assert.equal(stems(book.list({ text })), owner, text);
    assert.equal(stems(book.publicView.search(text).rows), visitor, text);
  }
  const words = Array.from({ length: 33 }, (_, at) => `w${at}`);
  assert.throws(() => book.search(words.join(" ")), { code: "too_large" });
});

Deno.test("names are sorted and filtered, in one list or page by page", () => {
  using book = sampleBook();
  for (
    const [filter, names] of [
      [{ sort: "added" }, "pet-wiki wiki forum linux-wiki"],
      [{ sort: "seen" }, "forum wiki linux-wiki pet-wiki"],
      [{ state: "up" }, "forum"],
      [{ state: "down" }, "wiki"],
      [{ state: "unknown", book: "router" }, "linux-wiki"],
      [{ source: "HOSTS.txt", sort: "added" }, "wiki linux-wiki"],
      [{ source: "reg.i2p" }, "wiki"],
      [{ from: "hosts.txt" }, "linux-wiki"],
      [{ source: "%" }, ""],
    ]
  ) {
    assert.equal(stems(book.list(filter)), names);
    const rows = [];
    let cursor = null;
    do {
      const page = book.search("", { ...filter, cursor, limit: 1 });
      rows.push(...page.rows);
      cursor = page.cursor;
    } while (cursor);
    assert.equal(stems(rows), names);
  }
  assert.throws(() => book.search("", { sort: "size" }), { code: "bad_usage" });
  assert.throws(() => book.search("", { sort: "seen", cursor: "gone.i2p" }), {
    code: "stale_cursor",
  });
  for (const filter of [{ sort: "added" }, { source: "friend" }, { from: "friend" }]) {
    assert.throws(() => book.publicView.search("", filter), { code: "bad_usage" });
  }
});

Deno.test("an export of some names has no other, and private ones only if asked", () => {
  using book = sampleBook();
  feed(book, [line("add", "old.i2p", d, 0), line("remove", "old.i2p", d, 1)]);
  const names = ["wiki.i2p", "pet-wiki.i2p"];
  assert.equal(exported(book, { names }), `wiki.i2p=${b.base64}\n`);
  const csv = exported(book, { names, format: "csv", all: true });
  assert.deepEqual(csv.match(/^[\w-]+\.i2p/gm), ["pet-wiki.i2p", "wiki.i2p"]);
  assert.throws(() => exported(book, { names, format: "json" }), { code: "bad_usage" });
});

Deno.test("whoever imports a feed of some names ends with just those", async () => {
  const answers = (view, names) =>
    names.flatMap((name) => view.entries([name]).slice(0, 1))
      .map(({ name, encrypted, b33, b32 }) => [name, encrypted ? b33 : b32]);
  await fc.assert(
    fc.property(steps, fc.subarray(NAMES), (history, names) => {
      using book = bookAfter(history);
      using reader = memoryBook();
      feed(reader, exported(book, { names }));
      // A reader takes no www name for a site that the name beside it already answers for.
      const plain = (list) => list.filter((name) => !name.startsWith("www."));
      assert.deepEqual(answers(reader, plain(NAMES)), answers(book.publicView, plain(names)));
    }),
    RUNS,
  );
});

Deno.test("a source is found in any case, also outside ASCII", () => {
  using book = memoryBook();
  book.import(`x.i2p=${newSite().b32}`, { source: "Übersicht.txt" });
  book.import(`y.i2p=${newSite().b32}`, { source: "U\u0308bersicht.csv" });
  assert.deepEqual([...book.list({ source: "übersicht" })].map(({ name }) => name), [
    "x.i2p",
    "y.i2p",
  ]);
});
