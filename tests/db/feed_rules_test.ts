import assert from "node:assert/strict";
import { destinationB32, parseFeedLine, signFeedLine } from "../../mod.ts";
import { exported, jsonOf, line, memoryBook, namesIn, newSite, textOf } from "../helpers.ts";

const [a, b, c] = [newSite(), newSite(), newSite()];

function importLine(book, text) {
  try {
    return book.import(text);
  } catch (error) {
    assert.match(error.code, /nothing_readable|empty_list/);
    return error.report;
  }
}

/** Applies a file line by line, and holds the book to `changesAt` after each. */
function replay(book, path, changesAt) {
  const due = namesIn(book);
  return textOf(path).trimEnd().split("\n").map((text, at) => {
    const report = importLine(book, text);
    for (const [name, targets] of Object.entries(changesAt(at + 1))) {
      if (targets) due[name] = targets;
      else delete due[name];
    }
    assert.deepEqual(namesIn(book), due, `line ${at + 1}`);
    return report;
  });
}

Deno.test("feed/scenario: Java's result after each line, and for the whole file", () => {
  using book = memoryBook();
  using whole = memoryBook();
  const steps = jsonOf("feed/scenario-steps.json");
  book.import(textOf("feed/scenario-1-base.txt"));
  assert.deepEqual(namesIn(book), jsonOf("feed/scenario-after-base.json"));
  replay(book, "feed/scenario-2-commands.txt", (number) => steps[number - 1].changes);

  for (const name of ["1-base", "2-commands", "1-base", "2-commands"]) {
    whole.import(textOf(`feed/scenario-${name}.txt`));
  }
  assert.deepEqual(namesIn(whole), jsonOf("feed/scenario-expected.json"));
  assert.equal(whole.history().length, 2);
  using subscriber = memoryBook();
  assert.equal(subscriber.import(exported(whole)).conflicts, 0);
  assert.deepEqual(namesIn(subscriber), namesIn(whole));
});

Deno.test("feed/quirks: Java's result, but on the lines where we differ on purpose", () => {
  using book = memoryBook();
  book.import(textOf("feed/quirks-1-base.txt"));
  const { steps } = jsonOf("feed/quirks-java-result.json");
  const moved = parseFeedLine(textOf("feed/quirks-2-commands.txt").split("\n")[2]).destination;
  const ours = {
    ...Object.fromEntries([1, 6, 9, 10, 13, 15].map((number) => [number, {}])),
    3: { "padded-violet-example.i2p": [destinationB32(moved)] },
    4: { "padded2-violet-example.i2p": null },
  };
  const reports = replay(
    book,
    "feed/quirks-2-commands.txt",
    (number) => ours[number] ?? steps[number - 1].changes,
  );
  assert.equal(reports[0].conflicts, 1);
  assert.deepEqual([9, 10, 15].map((number) => reports[number - 1].problems[0].code), [
    "not_a_subdomain",
    "expired",
    "removed_before",
  ]);
});

Deno.test("a command older than the name's last is ignored, and a future date locks nothing", () => {
  using book = memoryBook();
  book.import(line("add", "x.i2p", a, 10));
  assert.equal(
    book.import(line("changedest", "x.i2p", b, 5, { oldKey: a.key })).problems[0].code,
    "stale",
  );
  book.import(line("update", "x.i2p", a, 1e10));
  book.import(
    signFeedLine({
      action: "changedest",
      name: "x.i2p",
      key: c.key,
      oldKey: a.key,
      date: Date.now() + 2000,
    }),
  );
  assert.deepEqual(namesIn(book), { "x.i2p": [c.b32] });
});

Deno.test("a stranger's removal does not keep the real holder out", () => {
  using book = memoryBook();
  book.import([line("remove", "x.i2p", b, 99), line("add", "x.i2p", a, 1)].join("\n"));
  assert.deepEqual(namesIn(book), { "x.i2p": [a.b32] });
});

Deno.test("two changes that come in the wrong order still end at the newest", () => {
  using book = memoryBook();
  book.import(`x.i2p=${a.base64}\n${line("changedest", "x.i2p", c, 2, { oldKey: b.key })}`);
  assert.equal(book.conflicts().length, 1);
  book.import(line("changedest", "x.i2p", b, 1, { oldKey: a.key }));
  assert.deepEqual([namesIn(book), book.conflicts()], [{ "x.i2p": [c.b32] }, []]);
});

Deno.test("a removed name comes back by its holder's newer line, but never against the user", () => {
  using book = memoryBook();
  book.import(
    [line("add", "x.i2p", a, 1), line("remove", "x.i2p", a, 2), line("add", "x.i2p", a, 3)].join(
      "\n",
    ),
  );
  assert.ok(book.lookup("x.i2p").found);
  book.remove("x.i2p");
  assert.equal(book.import(`x.i2p=${a.base64}\n${line("add", "x.i2p", a, 4)}`).ignored, 2);
  assert.equal(book.import(`x.i2p=${b.base64}`).added, 1);
});

Deno.test("a clash with local is kept once, and can be accepted or dismissed", () => {
  using book = memoryBook();
  book.add("x.i2p", a.base64);
  book.add("y.i2p", a.base64);
  const feed = `x.i2p=${b.base64}\n${line("remove", "y.i2p", a, 1)}\nx.i2p=${c.base64}`;
  for (const source of ["first", "second"]) {
    assert.equal(book.import(feed, { source }).conflicts, 3);
  }
  const [claim, removal, other] = book.conflicts();
  assert.deepEqual([
    claim.held.destination,
    claim.claim.destination,
    claim.source,
    book.conflicts().length,
  ], [a.base64, b.base64, "first", 3]);
  assert.deepEqual(namesIn(book), { "x.i2p": [a.b32], "y.i2p": [a.b32] });

  book.dismissConflict(other.id);
  book.acceptConflict(claim.id);
  book.acceptConflict(removal.id);
  assert.equal(book.import(feed).conflicts, 0);
  assert.deepEqual([namesIn(book), book.conflicts()], [{ "x.i2p": [b.b32] }, []]);
  assert.throws(() => book.acceptConflict(claim.id), { code: "not_found" });
});

Deno.test("signed lines are kept and exported byte for byte", () => {
  const { line: odd } = jsonOf("feed/lines.json").find(({ why }) =>
    why.startsWith("keys out of order")
  );
  using book = memoryBook();
  book.import(`${odd}\r\n`);
  assert.deepEqual([book.signedLines("edge-violet-example.i2p"), exported(book).split("\n")[0]], [[
    odd,
  ], odd]);
});
