/** The guarantees of docs/architecture.md, over random histories. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { signFeedLine } from "../../mod.ts";
import { attempt } from "../../lib/errors.ts";
import { exported, feed as update, LOSSLESS, memoryBook, newSite, THEN } from "../helpers.ts";
import {
  addressOf,
  apply,
  bookAfter,
  edit,
  feed,
  FORMATS,
  KEYS,
  lineOf,
  NAMES,
  RUNS,
  steps,
} from "./histories.ts";

/** All that is the user's. A hash may be completed, so that is left out. */
function usersOwn(book) {
  const { records } = JSON.parse(exported(book, LOSSLESS));
  const pinned = records.filter((record) => record.pinned).map(({ name }) => name);
  return records.flatMap(({ destination, veiled: _, encrypted: _e, b33, ...record }) => {
    const { type, book, name, signed, dismissed, given } = record;
    if (type === "mapping") return { ...record, b33, destination };
    const isOwn = type === "entry"
      ? book !== "router" || pinned.includes(name)
      : type === "removal" && signed === null || dismissed || book === "local" ||
        book === "private";
    return isOwn ? { ...record, b33: given === "b33" || type !== "entry" ? b33 : null } : [];
  });
}

Deno.test("what is mine is mine: no feed changes it, or brings back what I removed or dismissed", async () => {
  await fc.assert(
    fc.property(steps, feed, (history, lines) => {
      using book = bookAfter(history);
      const before = usersOwn(book);
      const inRouter = () => [...book.publicView.list({ book: "router" })];
      const had = inRouter();
      update(book, lines.map(lineOf));
      assert.deepEqual(usersOwn(book), before);

      const gained = inRouter().filter(({ name, b32 }) =>
        b32 && !had.some((old) => old.name === name && (old.b32 ?? b32) === b32)
      );
      const refusals = before.filter(({ type, book }) => type !== "entry" && book !== "private");
      for (const { name, b32, b33 } of gained.filter(({ encrypted }) => !encrypted)) {
        const isRefused = refusals.some((one) =>
          one.name === name &&
          (one.type === "removal"
            ? one.b32 === b32
            : one.action === "add" && one.book === "router" &&
              book.lookup(one.claim).matches[0]?.b32 === b32 && one.claim !== b33)
        );
        assert.ok(!isRefused, `${name} has come back`);
      }
    }),
    RUNS,
  );
});

/** The names, addresses and destinations that a visitor can get. */
function shownBy({ publicView }) {
  const queries = [
    ...NAMES,
    ...KEYS.flatMap((_, at) => [addressOf(at, "b32"), addressOf(at, "b33")]),
  ];
  return new Set([
    ...[...publicView.list()].map(({ name, encrypted, b32, b33 }) =>
      `${name}=${encrypted ? b33 : b32}`
    ),
    ...queries.flatMap((query) =>
      publicView.lookup(query).matches.map((match) => match.destination)
    ),
    null,
  ]);
}

Deno.test("private stays private: no export shows more once it is imported, here or in a new book", async () => {
  await fc.assert(
    fc.property(steps, fc.constantFrom(...FORMATS), (history, format) => {
      using book = bookAfter(history);
      using other = memoryBook();
      const shown = shownBy(book);
      const everything = exported(book, { format, all: true });
      // i2pd's CSV has no place for a mark. Its folder has, and router_folder_test.ts tests that.
      for (const importer of format === "i2pd" ? [book] : [book, other]) {
        attempt(() => importer.import(everything));
        assert.deepEqual([...shownBy(importer).difference(shown)], []);
      }
    }),
    RUNS,
  );
});

/** Whether a step names both a name and a public book, or imports a hosts.txt into one. */
function isExplicit([kind, , , , which, , givesBook]) {
  if (["add", "replace", "move"].includes(kind)) return which !== "private";
  return givesBook && /^(add(?!FromFile)|rename|importHosts|importSigned)/.test(kind);
}

Deno.test("a private name becomes public only by a step that means it, and says so", async () => {
  const start = fc.tuple(fc.constantFrom(...NAMES), fc.nat(3));
  await fc.assert(
    fc.property(start, fc.array(edit, { minLength: 4 }), ([pet, index], history) => {
      using book = memoryBook();
      book.add(pet, addressOf(index, "destination"), { book: "private" });
      const isPublic = (name) => book.publicView.entries([name]).length > 0;
      for (const step of history) {
        const hidden = [...book.list({ book: "private" })].filter(({ name }) => !isPublic(name));
        const result = apply(book, step);
        for (const { name, b32 } of hidden.filter(({ name }) => isPublic(name))) {
          assert.ok(result.warnings.some(({ code }) => code === "made_public"), step[0]);
          const [shown] = book.publicView.entries([name]);
          const isListsOwn = /^import(Hosts|Signed|Csv|Json)/.test(step[0]) &&
            book.entries([name]).at(-1).book === "router" && (shown.b32 ?? "") !== b32;
          assert.ok(isExplicit(step) || isListsOwn || /revert|accept/.test(step[0]), step[0]);
        }
      }
    }),
    { ...RUNS, numRuns: RUNS.numRuns * 3 },
  );
});

Deno.test("one site cannot spoil another: its names and its signed lines stay, whatever else happens", async () => {
  const [first, second] = [newSite(), newSite()];
  const sign = (action, name, key, more) =>
    signFeedLine({ action, name, key, date: THEN, ...more });
  const story = [
    sign("add", "old.i2p", first.key),
    sign("changedest", "old.i2p", second.key, { oldKey: first.key }),
    sign("changename", "bystander.i2p", second.key, { oldName: "old.i2p", date: THEN + 1000 }),
  ];
  // The other sites may also aim their lines at the bystander's name.
  const attacks = feed.map((lines) =>
    lines.map((parts) => lineOf(parts.map((part) => part === "b.i2p" ? "bystander.i2p" : part)))
  );
  await fc.assert(
    fc.property(steps, attacks, (history, lines) => {
      using book = bookAfter(history);
      update(book, story, "http://honest.i2p/");
      const answer = book.publicView.lookup("bystander.i2p");
      update(book, lines);
      for (const name of NAMES) attempt(() => book.remove(name));
      assert.deepEqual(book.publicView.lookup("bystander.i2p"), answer);
      assert.equal(answer.matches[0].b32, second.b32);
      const published = exported(book).split("\n");
      assert.deepEqual(published.filter((text) => story.includes(text)), story.slice(1));
    }),
    RUNS,
  );
});
