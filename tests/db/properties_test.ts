/** What holds after any history. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { attempt, I2pError } from "../../lib/errors.ts";
import { exported, LOSSLESS, memoryBook } from "../helpers.ts";
import { addressOf, apply, bookAfter, feed, RUNS, stateOf, steps } from "./histories.ts";

Deno.test("applying a feed twice equals applying it once", async () => {
  await fc.assert(
    fc.property(steps, feed, (history, lines) => {
      using book = bookAfter([...history, ["list", lines]]);
      const [once, count] = [stateOf(book), book.history().length];
      apply(book, ["list", lines]);
      assert.deepEqual([stateOf(book), book.history().length], [once, count]);
    }),
    RUNS,
  );
});

Deno.test("undo restores the book exactly, step by step, and the book is always sound", async () => {
  await fc.assert(
    fc.property(steps, (history) => {
      using book = memoryBook();
      const states = [stateOf(book)];
      for (const step of history) {
        apply(book, step);
        assert.deepEqual(book.check().problems, []);
        if (book.history().length === states.length) states.push(stateOf(book));
        else assert.deepEqual(stateOf(book), states.at(-1));
      }
      for (states.pop(); states.length > 0;) {
        book.undo();
        assert.deepEqual([stateOf(book), book.check().problems], [states.pop(), []]);
      }
    }),
    RUNS,
  );
});

Deno.test("a lossless export imports to an equal book", async () => {
  await fc.assert(
    fc.property(steps, (history) => {
      using book = bookAfter(history);
      using copy = memoryBook();
      assert.deepEqual(copy.import(exported(book, LOSSLESS)).problems, []);
      assert.deepEqual(stateOf(copy), stateOf(book));
    }),
    RUNS,
  );
});

/** Each public name with its preferred target. */
function preferred(view) {
  return [...new Set([...view.list()].map((entry) => entry.name))].map((name) => {
    const [{ encrypted, b33, b32 }] = view.entries([name]);
    return [name, encrypted ? b33 : b32];
  });
}

Deno.test("a new subscriber to our feed ends with our public names", async () => {
  await fc.assert(
    fc.property(steps, (history) => {
      using book = bookAfter(history);
      using subscriber = memoryBook();
      subscriber.import(`${exported(book)}z.i2p=${addressOf(0, "b32")}`, { book: "router" });
      subscriber.remove("z.i2p");
      assert.deepEqual(preferred(subscriber.publicView), preferred(book.publicView));
    }),
    RUNS,
  );
});

Deno.test("private entries make no difference to the public view", async () => {
  const isPrivate = ([kind, , , , which]) =>
    ["nameless", "secret", "clientKey", "subscribe"].includes(kind) ||
    kind === "add" && which === "private";
  const isAdding = (step) => isPrivate(step) || ["feed", "list", "add"].includes(step[0]);
  await fc.assert(
    fc.property(steps.map((history) => history.filter(isAdding)), (history) => {
      using book = bookAfter(history);
      using bare = bookAfter(history.filter((step) => !isPrivate(step)));
      const [[, feed, [, answers]], [, bareFeed, [, bareAnswers]]] = [stateOf(book), stateOf(bare)];
      assert.deepEqual([feed, answers], [bareFeed, bareAnswers]);
    }),
    RUNS,
  );
});

Deno.test("reverting the last step gives the book before it, and reverting that one the book after", async () => {
  await fc.assert(
    fc.property(steps, (history) => {
      using book = memoryBook();
      // Revived rows get new ids, and with them another place in an export.
      const state = () =>
        stateOf(book).with(0, exported(book, LOSSLESS).split(/,?\n/).sort()).with(1, "");
      for (const step of history) {
        const [before, last] = [state(), book.lastOwnStep];
        apply(book, step);
        if (book.lastOwnStep === last) continue;
        const after = state();
        const back = attempt(() => book.revert(book.lastOwnStep));
        assert.deepEqual([state(), book.check().problems], [before, []]);
        if (!(back instanceof I2pError)) book.revert(back.step);
        assert.deepEqual(state(), after);
      }
    }),
    { ...RUNS, numRuns: RUNS.numRuns / 2 },
  );
});

Deno.test("the public version changes whenever the published feed does", async () => {
  await fc.assert(
    fc.property(steps, (history) => {
      using book = memoryBook();
      const changes = history.map((step) => () => apply(book, step));
      const undos = history.map(() => () => attempt(() => book.undo()));
      for (const change of [...changes, ...undos]) {
        const [version, text] = [book.publicVersion, exported(book)];
        change();
        if (book.publicVersion === version) assert.equal(exported(book), text);
      }
    }),
    RUNS,
  );
});
