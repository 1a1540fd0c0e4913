/** Random feeds and edits over a few names and keys, so that they clash in every way. */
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
import { bytesOf, exported, FEED, feed as update, LOSSLESS, memoryBook, THEN } from "../helpers.ts";

export const KEYS = ["sig0", "sig7", "sig7-x25519", "sig11"].map((name) =>
  decodeKeyFile(bytesOf(`keys/${name}.dat`))
);
export const RUNS = {
  seed: Number(Deno.env.get("I2PBOOK_SEED") ?? 1),
  numRuns: Number(Deno.env.get("I2PBOOK_RUNS") ?? 20),
};

export const NAMES = ["a.i2p", "b.i2p", "www.a.i2p", "s.a.i2p"];
const name = fc.constantFrom(...NAMES);
const key = fc.nat(3);
const plain = fc.tuple(
  fc.constant("plain"),
  name,
  key,
  fc.constantFrom("destination", "destination", "b32", "b33"),
);
const signed = fc.tuple(fc.constantFrom(...ACTIONS), name, key, name, key, fc.nat(5));
export const feed = fc.array(fc.oneof(plain, signed, signed), { minLength: 1, maxLength: 10 });
const link = (name, address) => `http://${name}/?i2paddresshelper=${address}`;
/** The further forms of `add`, as its arguments. `book` is undefined where none is given. */
const ADDS = {
  addPlainly: ({ name, address, book }) => [name, address, { book }],
  addReplacing: ({ name, address, book }) => [name, address, { book, replace: true }],
  addAppending: ({ name, address, book }) => [name, address, { book, append: true }],
  addWithNote: ({ name, address, book }) => [name, address, { book, note: "hi" }],
  addSecondName: ({ name, other, book }) => [name, other, { book }],
  addLink: ({ name, address, book }) => [null, link(name, address), { book }],
  addFromFile: (
    { name, address, book },
  ) => [null, link(name, address), { book, keepPrivate: true }],
};
/** A file of each kind with one name in it. */
const IMPORTS = {
  importHosts: ({ name, address }) => `${name}=${address}`,
  importSigned: ({ name, index }) => lineOf(["add", name, index, name, 0, 0]),
  importLinks: ({ name, address }) => `See ${link(name, address)} for more.`,
  importAddresses: ({ name, address }) =>
    [addressOf(0, "b32"), addressOf(1, "b32"), link(name, address)].join("\n"),
  importCsv: ({ name, index }) => `name,b32\n${name},${addressOf(index, "b32")}`,
  importJson: ({ name, index }) =>
    JSON.stringify([{ name, b32: addressOf(index, "b32"), book: "local" }]),
};

export const edit = fc.tuple(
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
    "clientKey",
    "move",
    "revert",
    "unsubscribe",
    "reimport",
    ...Object.keys(ADDS),
    ...Object.keys(IMPORTS),
  ),
  name,
  key,
  fc.constantFrom("destination", "b32", "b33"),
  fc.constantFrom("private", "local", "router"),
  name,
  fc.boolean(),
);
export const steps = fc.array(
  fc.oneof(fc.tuple(fc.constantFrom("feed", "feed", "list"), feed), edit),
  { maxLength: 8 },
);

export function addressOf(index, form) {
  const { destination } = KEYS[index];
  if (form === "b32") return destinationB32(destination);
  return form === "b33" && index > 0
    ? encodeB33(destinationB33(destination))
    : encodeBase64(destination.bytes);
}

export const FORMATS = ["hosts", "csv", "json", "i2pd"];

const signedLines = new Map();
export function lineOf(parts) {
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

const isSubscribed = (book) => book.feeds().some(({ url }) => url === FEED);

export function apply(book, [kind, name, index, form, which, other, givesBook]) {
  if (kind in ADDS || kind in IMPORTS) {
    const given = { name, index, other, address: addressOf(index, form) };
    const options = { book: givesBook ? which : undefined };
    return attempt(() =>
      kind in ADDS
        ? book.add(...ADDS[kind]({ ...given, ...options }))
        : book.import(IMPORTS[kind](given), options)
    );
  }
  const conflict = () => book.conflicts()[0]?.id ?? 0;
  const actions = {
    // Subscribing is a step of its own.
    feed: () => isSubscribed(book) ? update(book, name.map(lineOf)) : book.subscribe(FEED),
    list: () => book.import(name.map(lineOf).join("\n"), { book: "router" }),
    add: () => book.add(name, addressOf(index, form), { book: which }),
    replace: () => book.add(name, addressOf(index, form), { book: which, replace: true }),
    nameless: () => book.add(null, addressOf(index, form)),
    secret: () => book.add(name, addressOf(index, "destination"), { secret: other }),
    clientKey: () => book.add(null, addressOf(index, "b33"), { clientKey: "11".repeat(32) }),
    move: () => book.move(name, which),
    revert: () => book.revert(book.history()[index]?.step ?? 0),
    unsubscribe: () => book.unsubscribe(FEED, { removeNames: true }),
    reimport: () => book.import(exported(book, { format: FORMATS[index], all: true })),
    remove: () => book.remove(name),
    rename: () =>
      book.rename(name, other, { replace: index > 1, book: givesBook ? which : undefined }),
    note: () => book.note(name, other),
    accept: () => book.acceptConflict(conflict()),
    dismiss: () => book.dismissConflict(conflict()),
    subscribe: () => book.subscribe(`http://${name}/hosts.txt`),
  };
  return attempt(actions[kind]);
}

export function bookAfter(history) {
  const book = memoryBook();
  book.subscribe(FEED);
  for (const step of history) apply(book, step);
  return book;
}

/** The export, and every answer that either view gives. */
export function stateOf(book) {
  const queries = [
    ...NAMES,
    ...KEYS.flatMap((_, at) => [addressOf(at, "b32"), addressOf(at, "b33")]),
  ];
  const answers = [book, book.publicView].map((
    view,
  ) => [view.search(".i2p"), queries.map((query) => view.lookup(query))]);
  return [exported(book, LOSSLESS), exported(book), answers];
}
