/** Random histories that also back up, restore, undo and probe, on new books and on older ones. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { AddressBook } from "../../mod.ts";
import { attempt } from "../../lib/errors.ts";
import { bytesOf, FEED, scratch } from "../helpers.ts";
import { addressOf, apply, edit, feed, NAMES, RUNS } from "./histories.ts";

const name = fc.constantFrom(...NAMES);
const start = fc.constantFrom(null, "format-1", "format-1-decisions", "format-2");
const care = fc.tuple(
  fc.constantFrom(
    "backup",
    "restore",
    "restore",
    "undo",
    "revert",
    "revert",
    "probe",
    "hide",
    "hide",
    "forget",
  ),
  name,
  fc.nat(3),
);
const history = fc.array(fc.oneof(fc.tuple(fc.constant("feed"), feed), edit, edit, care, care), {
  size: "max",
  maxLength: 24,
});

/** By these the user, or a public feed, may give a public name to a site that was private. */
const SHOWS_SITES = /^(add|import[A-Z]|replace|move|rename|accept|feed)/;

/** A site may be known by its hash at one time, and by its key at another. */
const formsOf = ({ b32, b33 }) => [b32, b33?.slice(8)].filter(Boolean);

/** What a book holds in private, and which of it visitors can get. Only the public API is asked. */
function privacyOf(book) {
  const entries = [...book.list({ book: "private" })];
  const showsEntry = (entry) =>
    book.publicView.entries([entry.name])
      .some((shown) => formsOf(shown).some((form) => formsOf(entry).includes(form)));
  const showsDestination = (b32) => Boolean(book.publicView.lookup(b32).matches[0]?.destination);
  const hashes = entries.map(({ b32 }) => b32)
    .filter((b32) => b32 && book.lookup(b32).matches[0]?.destination);
  return {
    showsEntry,
    showsDestination,
    entries: entries.filter((entry) => !showsEntry(entry)),
    destinations: hashes.filter((b32) => !showsDestination(b32)),
    pairs: entries.flatMap((entry) => formsOf(entry).map((form) => `${entry.name} ${form}`)),
  };
}

/** Each name's sites, with what the book holds for each. */
function credentialsOf(book) {
  return [...new Set([...book.list()].map((entry) => entry.name))].flatMap((name) =>
    book.lookup(name).matches.map((match) => ({ ...match, name }))
  );
}

async function run(book, folder, backups, step) {
  const [kind, which, index] = step;
  if (kind === "backup") {
    const path = folder.path(`backup-${backups.length}`);
    backups.push({ path, pairs: privacyOf(book).pairs });
    return await book.backup(path);
  }
  if (kind === "restore") {
    const backup = backups[index % backups.length];
    return { ...await AddressBook.restore(backup.path, folder.db), backup };
  }
  if (kind === "probe") {
    const targets = book.probes.targets();
    return book.probes.save(
      targets.map((target) => ({ target, state: "up", checked: Date.now() })),
    );
  }
  if (kind === "hide") return attempt(() => book.move(which, "private"));
  if (kind === "undo") return attempt(() => book.undo());
  if (kind === "forget") return index === 0 && book.forgetHistory();
  return apply(book, step);
}

Deno.test("through backups, restores and reverts nothing private gets out, and no name loses a secret, unless the step says so", async () => {
  await fc.assert(
    fc.asyncProperty(start, history, async (format, steps) => {
      using folder = scratch();
      if (format) folder.write("book.db", bytesOf(`${format}/book.db`));
      using book = AddressBook.open(folder.db);
      book.subscribe(FEED);
      book.import(`a.i2p=${addressOf(1, "destination")}\nb.i2p=${addressOf(1, "b32")}`);
      const backups = [];
      if (format) {
        using old = AddressBook.open(folder.write("old.db", bytesOf(`${format}/book.db`)));
        const path = folder.write("old-backup", bytesOf(`${format}/book.db`));
        backups.push({ path, pairs: privacyOf(old).pairs });
      }
      // Names that have been private, until a step publishes them or the history is erased.
      let hidden = [];
      for (const step of [["backup"], ...steps]) {
        const [kind] = step;
        const [before, credentials] = [privacyOf(book), credentialsOf(book)];
        hidden.push(...before.entries);
        const result = await run(book, folder, backups, step);
        const says = (code) => result?.warnings?.some((warning) => warning.code === code);
        const after = privacyOf(book);
        assert.deepEqual(book.check().problems, []);

        if (kind !== "feed" && !says("made_public")) {
          assert.deepEqual(hidden.filter(after.showsEntry), [], kind);
        }
        if (!SHOWS_SITES.test(kind) && !says("made_public")) {
          // A backup that has the same private names for a site, and public ones, brings those back.
          const isAsInBackup = (b32) =>
            before.pairs.filter((pair) => pair.endsWith(b32))
              .every((pair) => result?.backup?.pairs.includes(pair));
          const shown = before.destinations.filter(after.showsDestination)
            .filter((b32) => !isAsInBackup(b32));
          assert.deepEqual(shown, [], kind);
        }
        // To undo an import forgets its names, as they may have gone into the wrong book.
        const forgets = kind === "forget" || kind === "undo" && result.command === "import";
        hidden = forgets ? [] : hidden.filter((entry) => !after.showsEntry(entry));

        const now = says("credentials_removed") ? [] : credentialsOf(book);
        for (const had of credentials.filter((one) => one.hasSecret || one.hasClientKey)) {
          const same = now.find((one) =>
            one.name === had.name && one.signingKey === had.signingKey &&
            (one.b32 ?? had.b32) === (had.b32 ?? one.b32)
          );
          if (!same) continue;
          assert.ok(same.hasSecret >= had.hasSecret && same.hasClientKey >= had.hasClientKey, kind);
        }

        for (const b32 of book.probes.lastSeenUp(99)) {
          assert.ok(book.publicView.lookup(b32).found, `${b32} would be asked for`);
        }
      }
    }),
    { ...RUNS, numRuns: RUNS.numRuns / 2 },
  );
});
