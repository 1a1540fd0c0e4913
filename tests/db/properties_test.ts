/** Random feeds and edits over a few names and keys, so that they clash in every way. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  decodeKeyFile,
  destinationB32,
  destinationB33,
  encodeB33,
  encodeBase64,
  signFeedLine,
} from "../../mod.ts";
import { attempt } from "../../lib/errors.ts";
import { ACTIONS, NEEDS_OLD_KEY } from "../../lib/formats/feed_line.ts";
import { bytesOf, exported, LOSSLESS, memoryBook, THEN } from "../helpers.ts";

const KEYS = ["sig0", "sig7", "sig7-x25519", "sig11"].map((name) =>
  decodeKeyFile(bytesOf(`keys/${name}.dat`))
);
const RUNS = {
  seed: Number(Deno.env.get("I2PBOOK_SEED") ?? 1),
  numRuns: Number(Deno.env.get("I2PBOOK_RUNS") ?? 150),
};

const name = fc.constantFrom("a.i2p", "b.i2p", "www.a.i2p", "s.a.i2p");
const key = fc.nat(3);
const plain = fc.tuple(
  fc.constant("plain"),
  name,
  key,
  fc.constantFrom("destination", "destination", "b32", "b33"),
);
const signed = fc.tuple(fc.constantFrom(...ACTIONS), name, key, name, key, fc.nat(5));
const feed = fc.array(fc.oneof(plain, signed, signed), { minLength: 1, maxLength: 10 });
const edit = fc.tuple(
  fc.constantFrom(
    "add",
    "add",
    "replace",
    "nameless",
    "remove",
    "rename",
    "note",
    "accept",
    "dismiss",
    "secret",
    "subscribe",
  ),
  name,
  key,
  fc.constantFrom("destination", "b32", "b33"),
  fc.constantFrom("private", "local", "router"),
  name,
);
const steps = fc.array(fc.oneof(feed.map((lines) => ["feed", lines]), edit), { maxLength: 8 });

function addressOf(index, form) {
  const { destination } = KEYS[index];
  if (form === "b32") return destinationB32(destination);
  return form === "b33" && index > 0
    ? encodeB33(destinationB33(destination))
    : encodeBase64(destination.bytes);
}

const signedLines = new Map();
function lineOf(parts) {
  const [action, name, index, other, oldIndex, seconds] = parts;
  if (action === "plain") return `${name}=${addressOf(index, other)}`;
  const registration = {
    action,
    name: action === "addsubdomain" && !name.endsWith(".a.i2p") ? "s.a.i2p" : name,
    key: KEYS[index],
    oldName: action.endsWith("name") ? other : undefined,
    oldKey: NEEDS_OLD_KEY.includes(action) ? KEYS[oldIndex] : undefined,
    date: THEN + seconds * 1000,
  };
  if (!signedLines.has(parts.join())) signedLines.set(parts.join(), signFeedLine(registration));
  return signedLines.get(parts.join());
}

function apply(book, [kind, name, index, form, which, other]) {
  const conflict = () => book.conflicts()[0]?.id ?? 0;
  const actions = {
    feed: () => book.import(name.map(lineOf).join("\n"), { book: "router" }),
    add: () => book.add(name, addressOf(index, form), { book: which }),
    replace: () => book.add(name, addressOf(index, form), { book: which, replace: true }),
    nameless: () => book.add(null, addressOf(index, form)),
    secret: () => book.add(name, addressOf(index, "destination"), { secret: other }),
    remove: () => book.remove(name),
    rename: () => book.rename(name, other),
    note: () => book.note(name, other),
    accept: () => book.acceptConflict(conflict()),
    dismiss: () => book.dismissConflict(conflict()),
    subscribe: () => book.subscribe(`http://${name}/hosts.txt`),
  };
  attempt(actions[kind]);
}

function bookAfter(history) {
  const book = memoryBook();
  for (const step of history) apply(book, step);
  return book;
}

/** The export, and every answer that either view gives. */
function stateOf(book) {
  const queries = [
    ..."a b www.a s.a".split(" ").map((stem) => `${stem}.i2p`),
    ...KEYS.flatMap((_, at) => [addressOf(at, "b32"), addressOf(at, "b33")]),
  ];
  const answers = [book, book.publicView].map((
    view,
  ) => [view.search(".i2p"), queries.map((query) => view.lookup(query))]);
  return [exported(book, LOSSLESS), exported(book), answers];
}

Deno.test("applying a feed twice equals applying it once", async () => {
  await fc.assert(
    fc.property(steps, feed, (history, lines) => {
      using book = bookAfter([...history, ["feed", lines]]);
      const [once, count] = [stateOf(book), book.history().length];
      apply(book, ["feed", lines]);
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
    ["nameless", "secret", "subscribe"].includes(kind) || kind === "add" && which === "private";
  const isAdding = (step) => isPrivate(step) || ["feed", "add"].includes(step[0]);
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
