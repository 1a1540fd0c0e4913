/** Replaces the book with a backup. No other program can write to the book while that is done. */
import { attempt, badInput, failed, I2pError, refused } from "../../lib/errors.ts";
import { isoTime } from "../../lib/time.ts";
import { checkBook } from "../read/check.ts";
import { followLink, sizeOf } from "../store/book_file.ts";
import { Connection, FILE_CHECK_INTERVAL } from "../store/connection.ts";
import { readCounter } from "../store/counters.ts";
import { damagedPages } from "../store/integrity.ts";
import { removeAbandonedPartials } from "../store/partial_files.ts";
import {
  hasOrphanedLog,
  keepCopy,
  RENAMES_OPEN_FILES,
  replaceFile,
  replaceRows,
} from "../store/replace.ts";
import { type CarriedOver, carryOver } from "./carry_over.ts";

export interface RestoreResult extends CarriedOver {
  /** The book's path. */
  readonly path: string;
  /** The path at which the replaced book has been kept. Null if there was no book to keep. */
  readonly previous: string | null;
  readonly names: number;
}

type Outcome = Omit<RestoreResult, "path" | "names">;

/** The error codes for a file that can be opened, but whose content is not a sound book. */
const DAMAGE = ["book_damaged", "not_a_book"];

/** A backup's path, or its bytes with a name for messages. */
export type Backup = string | { readonly name: string; readonly content: Uint8Array };

function openBackup(backup: Backup): { copy: Connection; names: number } {
  const [path, content] = typeof backup === "string" ? [backup] : [backup.name, backup.content];
  const size = content?.length ?? sizeOf(path);
  if (size === null) throw badInput("no_such_file", `there is no file ${path}`);
  if (size === 0) throw badInput("not_a_book", `${path} is empty, and so is no backup`);
  let copy: Connection | undefined;
  try {
    const opened = copy = new Connection(path, { copy: true, content });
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

/** Runs `restore` and returns its result, or null if it fails because the book is damaged. */
function unlessDamaged<T>(restore: () => T): T | null {
  const outcome = attempt(restore);
  if (!(outcome instanceof I2pError)) return outcome;
  if (DAMAGE.includes(outcome.code)) return null;
  throw outcome;
}

function unusedPathBeside(path: string): string {
  const stem = `${path}.before-${isoTime(Date.now()).slice(0, 19).replaceAll(":", "")}`;
  let candidate = stem;
  for (let count = 2; sizeOf(candidate) !== null; count++) candidate = `${stem}-${count}`;
  return candidate;
}

/**
 * Replaces a sound book's rows in one transaction. Programs that have the book open see an ordinary
 * change.
 */
function restoreInPlace(copy: Connection, path: string): Outcome {
  using present = new Connection(path);
  let previous: string | null = null;
  try {
    return present.write(() => {
      present.removeAbandonedCopies();
      if (damagedPages(present).length > 0) throw failed("book_damaged", "it is damaged");
      const carried = carryOver(copy, present);
      if (readCounter(present, "step") > 0) {
        const kept = unusedPathBeside(path);
        keepCopy(present, kept);
        previous = kept;
      }
      replaceRows(present, copy);
      return { previous, ...carried };
    });
  } catch (error) {
    if (previous) Deno.removeSync(previous);
    throw error;
  }
}

/**
 * For a damaged or missing book: writes a new file at its path. Programs that have the book open
 * notice the new file, and reopen it.
 */
function restoreAsNewFile(copy: Connection, path: string): Outcome {
  const putInPlace = (carried: CarriedOver): Outcome => {
    const previous = sizeOf(path) === null ? null : unusedPathBeside(path);
    removeAbandonedPartials(path);
    replaceFile(path, copy, previous);
    return { previous, ...carried };
  };
  if (sizeOf(path) === null) return putInPlace(carryOver(copy, "none"));
  const salvaged = unlessDamaged(() => {
    using present = new Connection(path, { asItIs: true });
    return present.write(() => {
      const carried = carryOver(copy, present);
      return RENAMES_OPEN_FILES ? putInPlace(carried) : carried;
    }, { dryRun: true });
  });
  if (salvaged && RENAMES_OPEN_FILES) return salvaged as Outcome;
  // Here the old book is closed: either it was too damaged to lock, so that nobody can write to it,
  // or this is Windows, which renames no open file.
  return putInPlace(salvaged ?? carryOver(copy, "unreadable"));
}

/**
 * Checks a backup, and puts it in the place of the book at `path`, which may be damaged or
 * missing. The old book is kept beside it, and the backup stays as it is.
 */
export async function restoreBook(backup: Backup, path: string): Promise<RestoreResult> {
  const bothExist = typeof backup === "string" && sizeOf(backup) !== null && sizeOf(path) !== null;
  if (bothExist && Deno.realPathSync(backup) === Deno.realPathSync(path)) {
    throw refused("file_exists", `${backup} is the book itself`);
  }
  /**
   * Runs one method of restoring on a fresh copy of the backup, as each method changes its copy.
   */
  const restoreBy = (way: (copy: Connection) => Outcome | null): RestoreResult | null => {
    const opened = openBackup(backup);
    using copy = opened.copy;
    const outcome = way(copy);
    return outcome && { path, names: opened.names, ...outcome };
  };
  const inPlace = !hasOrphanedLog(path) &&
    restoreBy((copy) => unlessDamaged(() => restoreInPlace(copy, path)));
  if (inPlace) return inPlace;
  const result = restoreBy((copy) => restoreAsNewFile(copy, followLink(path)))!;
  // Wait until every open connection is due to check its path, so that none reads the old file
  // after we return.
  await new Promise((resolve) => setTimeout(resolve, 2 * FILE_CHECK_INTERVAL));
  return result;
}
