/** `undo`, and erasing the history. Both change the history itself, so neither can be undone. */
import { type ErrorReport, failed, type I2pError, refused } from "../../lib/errors.ts";
import { type HistoryStep, listSteps } from "../read/history.ts";
import type { Connection } from "../store/connection.ts";
import { eraseHistory } from "../store/erase.ts";
import { deleteLastStep, entriesBornIn, type StepEntry } from "../store/lifetimes.ts";
import { forgetPrivateNamesBornIn, rememberPrivateNames } from "../store/private_names.ts";
import { countForgettableSteps, countUndoableSteps, FORGET, RESTORE } from "../store/steps.ts";
import { forgetValidators } from "../store/subscriptions.ts";
import { watchSideEffects } from "./side_effects.ts";

export interface UndoResult extends HistoryStep {
  /** How many more steps can be undone. */
  readonly remaining: number;
  /**
   * The first few entries that the step had added or changed, as they were before the undo.
   * `droppedCount` counts them all.
   */
  readonly dropped: readonly StepEntry[];
  readonly droppedCount: number;
  /**
   * Warns if the undo has made something private public, or has cost a name its secret or client
   * key.
   */
  readonly warnings: readonly ErrorReport[];
}

/** How long forgetting waits for other programs to finish reading, in milliseconds. */
const READER_TIMEOUT = 5000;
const DROPPED_LISTED = 5;

/** The error for an attempt to undo or revert a restore. */
export function cannotTakeBackRestore(): I2pError {
  return refused(
    "nothing_to_undo",
    "that step is a restore, and taking it back could publish private names. To get the book " +
      "from before it, restore the file that was kept. Earlier steps can be reverted",
  );
}

export function undoLastStep(db: Connection, expected: number | undefined): UndoResult {
  return db.write(() => {
    const [last] = listSteps(db, 1);
    if (!last || last.command === FORGET) {
      throw refused("nothing_to_undo", "there is nothing to undo");
    }
    if (expected !== undefined && expected !== last.step) {
      throw refused(
        "not_last_step",
        `the last step is no longer ${expected}, so nothing was undone`,
      );
    }
    if (last.command === RESTORE) throw cannotTakeBackRestore();
    const sideEffects = watchSideEffects(db);
    const { first: dropped, count: droppedCount } = entriesBornIn(db, last.step, DROPPED_LISTED);
    deleteLastStep(db, last.step);
    // Forget that the import's names were ever private. If a list went into `private` by mistake,
    // its names would otherwise stay private when it is imported again.
    if (last.command === "import") forgetPrivateNamesBornIn(db, last.step);
    rememberPrivateNames(db, { id: 0, time: Date.now() });
    forgetValidators(db);
    const remaining = countUndoableSteps(db);
    return { ...last, remaining, dropped, droppedCount, warnings: sideEffects() };
  }, { create: false });
}

/**
 * Erases the history from the file and from its write-ahead log. Returns the number of steps
 * erased.
 */
export function forgetHistory(db: Connection): number {
  const count = db.write(() => {
    const steps = countForgettableSteps(db);
    eraseHistory(db, Date.now());
    db.removeAbandonedCopies();
    return steps;
  }, { create: false });
  if (db.emptyLog(READER_TIMEOUT)) return count;
  throw failed(
    "book_busy",
    "what was removed is not yet erased from the file: another program, such as an export, is " +
      "still reading the book as it was. The history is gone; run this again when that has ended",
  );
}
