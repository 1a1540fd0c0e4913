/** The `history` table, which has a row for each step. */
import type { Connection } from "./connection.ts";
import { advanceCounter } from "./counters.ts";

export interface StepRow {
  readonly id: number;
  readonly time: number;
  readonly command: string;
  readonly detail: string;
}

/** The command of the step that erasing the history leaves. That step cannot be taken back. */
export const FORGET = "forget";
/**
 * The command of the step in which a restored backup takes over what has become private since. That
 * step cannot be taken back.
 */
export const RESTORE = "restore";

/**
 * Whether the step can be neither undone nor reverted: a restore, or the erasing of the history.
 */
export function isFinal({ command }: Pick<StepRow, "command">): boolean {
  return command === FORGET || command === RESTORE;
}

/** Records a step under the next number. */
export function insertStep(db: Connection, { time, command, detail }: Omit<StepRow, "id">): void {
  const id = advanceCounter(db, "step");
  db.run("INSERT INTO history VALUES (?, ?, ?, ?)", id, time, command, detail);
}

/** The newest first. */
export function lastSteps(db: Connection, limit: number, before = Infinity): StepRow[] {
  return db.all("SELECT * FROM history WHERE id < ? ORDER BY id DESC LIMIT ?", before, limit);
}

export function findStep(db: Connection, id: number): StepRow | undefined {
  return db.row("SELECT * FROM history WHERE id = ?", id);
}

export function countForgettableSteps(db: Connection): number {
  return db.value("SELECT count(*) FROM history WHERE command != ?", FORGET)!;
}

export function countUndoableSteps(db: Connection): number {
  return db.value(
    `SELECT count(*) FROM history
     WHERE id > (SELECT coalesce(max(id), 0) FROM history WHERE command IN (?, ?))`,
    FORGET,
    RESTORE,
  )!;
}
