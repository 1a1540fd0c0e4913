/** Putting a backup in the book's place. */
import { includesSite } from "../../lib/address/site.ts";
import { attempt, badInput, failed, I2pError, messageOf, refused } from "../../lib/errors.ts";
import { isoTime } from "../../lib/time.ts";
import { checkBook } from "../read/check.ts";
import { Listing } from "../read/listing.ts";
import { agreesWith, siteOfMatch } from "../read/lookup.ts";
import { backUp, replaceDamaged } from "../store/backup.ts";
import { sizeOf } from "../store/book_file.ts";
import { Connection } from "../store/connection.ts";
import { COUNTERS, raiseCounter, readCounter } from "../store/counters.ts";
import { hasSoundPages } from "../store/integrity.ts";
import { Step } from "../store/step.ts";
import { forgetValidators } from "../store/subscriptions.ts";
import { targetsOf } from "../store/targets.ts";
import { moveNames } from "./move.ts";

export interface RestoreResult {
  /** The book's path. */
  readonly path: string;
  /** Where the book that was there now is. Null if there was none. */
  readonly previous: string | null;
  readonly names: number;
  /** The names that are public in the backup, but have been made private since, and stay so. */
  readonly keptPrivate: readonly string[];
}

/** What a book gives when it cannot be read, though its file can. */
const DAMAGE = ["book_damaged", "not_a_book"];

function openBackup(path: string): { copy: Connection; names: number } {
  if (!sizeOf(path)) {
    throw sizeOf(path) === null
      ? badInput("no_such_file", `there is no file ${path}`)
      : badInput("not_a_book", `${path} is empty, and so is no backup`);
  }
  let copy: Connection | undefined;
  try {
    const opened = copy = new Connection(path, { copy: true });
    const { ok, names, problems } = opened.snapshot(() => checkBook(opened));
    if (ok) return { copy, names };
    throw failed("book_damaged", problems[0]);
  } catch (error) {
    copy?.close();
    if (!(error instanceof I2pError)) throw error;
    const cause = error.code === "book_damaged" ? `the backup ${path} is damaged` : error.message;
    throw badInput(error.code, `nothing was restored: ${cause}`);
  }
}

/** The book at the path, or null if there is none that can be read. */
function openSound(path: string): Connection | null {
  if (!sizeOf(path)) return null;
  let book: Connection | undefined;
  const isSound = attempt(() => {
    const opened = book = new Connection(path);
    return opened.read(() => hasSoundPages(opened));
  });
  if (isSound === true) return book!;
  book?.close();
  if (isSound === false || DAMAGE.includes(isSound.code)) return null;
  throw isSound;
}

/** Moves to the copy's private book what the present book has only in private. */
function keepPrivate(present: Connection, copy: Connection): string[] {
  const shown = new Listing(present, "public");
  const onlyPrivate = [...new Listing(present, "owner").byName("private")].flat()
    .filter((entry) => !agreesWith(shown.entries([entry.name!]), siteOfMatch(entry)));
  return Step.run(copy, { command: "move" }, (step) => {
    const names = new Set<string>();
    for (const entry of onlyPrivate) {
      const exposed = targetsOf(step, entry.name!)
        .find((target) => target.book !== "private" && includesSite([target], siteOfMatch(entry)));
      if (!exposed) continue;
      moveNames(step, [entry.name!], "private", { from: exposed.book, replace: true });
      names.add(entry.name!);
    }
    step.detail = `${names.size} of the backup's names to private`;
    return [...names];
  });
}

function unusedPathBeside(path: string): string {
  const stem = `${path}.before-${isoTime(Date.now()).slice(0, 19).replaceAll(":", "")}`;
  let candidate = stem;
  for (let count = 2; sizeOf(candidate) !== null; count++) candidate = `${stem}-${count}`;
  return candidate;
}

/** Through SQLite and not by renaming, so that programs that have the book open see the change. */
async function replaceSound(
  present: Connection,
  copy: Connection,
  previous: string,
): Promise<string[]> {
  // Waits for another program's change, and fails now if the book cannot be written.
  present.write(() => raiseCounter(present, "step", 0));
  const version = present.version;
  await backUp(present, previous);
  copy.write(() => {
    // No number that the present book has given out is used again.
    for (const name of COUNTERS) raiseCounter(copy, name, readCounter(present, name));
    raiseCounter(copy, "public", readCounter(copy, "public") + 1);
    forgetValidators(copy);
  });
  const keptPrivate = keepPrivate(present, copy);
  try {
    if (present.version !== version) throw new Error("another program has just changed the book");
    await copy.copyTo(present.path);
  } catch (error) {
    Deno.removeSync(previous);
    throw failed("restore_failed", `nothing was restored: ${messageOf(error)}`);
  }
  return keptPrivate;
}

/**
 * Checks a backup, and puts it in the place of the book at `path`, which may be damaged or
 * missing. The old book is kept beside it, and the backup stays as it is.
 */
export async function restoreBook(backup: string, path: string): Promise<RestoreResult> {
  const opened = openBackup(backup);
  using copy = opened.copy;
  const exists = sizeOf(path) !== null;
  if (exists && Deno.realPathSync(backup) === Deno.realPathSync(path)) {
    throw refused("file_exists", `${backup} is the book itself`);
  }
  const previous = exists ? unusedPathBeside(path) : null;
  using present = openSound(path);
  let keptPrivate: string[] = [];
  if (present) keptPrivate = await replaceSound(present, copy, previous!);
  else await replaceDamaged(copy, path, previous);
  return { path, previous, names: opened.names, keptPrivate };
}
