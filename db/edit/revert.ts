/** Taking back any earlier step, as a new step. */
import { someOf } from "../../lib/encoding/text.ts";
import { type I2pError, refused } from "../../lib/errors.ts";
import { type HistoryStep, historyStep } from "../read/history.ts";
import { keepLooseMappings } from "../store/mappings.ts";
import { livedAfter } from "../store/past.ts";
import type { Step } from "../store/step.ts";
import { findStep, FORGET } from "../store/steps.ts";
import { forgetValidators } from "../store/subscriptions.ts";
import type { HistoryTable } from "../store/tables.ts";
import { completeFromBook } from "../store/targets.ts";
import {
  endVersion,
  reviveVersion,
  targetVersionsSince,
  type Version,
  versionsSince,
} from "../store/versions.ts";
import { freeName } from "./decisions.ts";

/** The new step, and the one that it took back. */
export interface RevertResult extends HistoryStep {
  readonly reverted: HistoryStep;
}

type Likeness = "content" | "identity";

function lacking<Row extends Version>(rows: Row[], others: Row[], by: Likeness): Row[] {
  const known = new Set(others.map((row) => row[by]));
  return rows.filter((row) => !known.has(row[by]));
}

function differ(a: Version[], b: Version[], by: Likeness): boolean {
  return a.length !== b.length || lacking(a, b, by).length > 0;
}

/** The rows about one name, address or URL: before a step, just after it, and now. */
class Course<Row extends Version> {
  readonly all: Row[];
  readonly before: Row[];
  readonly after: Row[];
  readonly now: Row[];

  constructor(rows: Row[], step: number) {
    this.all = rows;
    this.before = rows.filter((row) => livedAfter(row, step - 1));
    this.after = rows.filter((row) => livedAfter(row, step));
    this.now = rows.filter((row) => row.died === null);
  }

  /** Whether the step did more than complete a hash. */
  get wasChanged(): boolean {
    return differ(this.before, this.after, "identity");
  }

  /** A change that has itself been taken back is none. */
  changedSince(by: Likeness): boolean {
    return differ(this.after, this.now, by);
  }

  /** Ends the rows that the step made, and revives those that it ended. Gives the revived. */
  takeBack(step: Step, table: HistoryTable, by: Likeness): Row[] {
    const made = lacking(this.after, this.before, by);
    const staying = lacking(this.now, made, by);
    for (const row of lacking(this.now, staying, by)) endVersion(step, table, row);
    // Where something later has taken the place of what the step made, the later stands.
    if (lacking(made, this.now, by).length > 0) return [];
    const revived = lacking(lacking(this.before, this.after, by), staying, "identity");
    for (const row of revived) reviveVersion(step, table, row);
    return revived;
  }
}

function coursesOf<Row extends Version>(rows: Map<string, Row[]>, step: number): Course<Row>[] {
  return [...rows.values()].map((ofSubject) => new Course(ofSubject, step));
}

function blocked(id: number, courses: readonly Course<Version>[]): I2pError {
  const rows = courses.flatMap((course) => course.all);
  const later = [...new Set(rows.flatMap(({ born, died }) => [born, died ?? born]))]
    .filter((step) => step > id).sort((a, b) => b - a).map(String);
  const subjects = [...new Set(rows.map((row) => row.subject))];
  const [steps, have, those] = later.length > 1
    ? ["steps", "have", "those"]
    : ["step", "has", "that"];
  return refused(
    "revert_blocked",
    `step ${id} cannot be taken back: ${steps} ${someOf(later)} ${have} since changed ` +
      `${someOf(subjects)}. Revert ${those} first`,
  );
}

export function revertStep(step: Step, id: number): RevertResult {
  const { db } = step;
  const old = findStep(db, id);
  if (!old) throw refused("not_found", `the history has no step ${id}`);
  if (old.command === FORGET) {
    throw refused("nothing_to_undo", "an erased history is gone for good");
  }

  const read = (table: HistoryTable) => ({
    table,
    courses: coursesOf(versionsSince(db, table, id), id),
  });
  const targets = coursesOf(targetVersionsSince(db, id), id);
  const settings = (["mappings", "subscriptions"] as const).map(read);
  const memory = (["removals", "lines", "conflicts"] as const).map(read);
  const inTheWay = [...targets, ...settings.flatMap(({ courses }) => courses)]
    .filter((course) => course.wasChanged && course.changedSince("identity"));
  if (inTheWay.length > 0) throw blocked(id, inTheWay);

  const revived = targets.flatMap((course) => {
    if (!course.changedSince("content")) return course.takeBack(step, "targets", "content");
    return course.wasChanged ? course.takeBack(step, "targets", "identity") : [];
  });
  for (const { table, courses } of [...settings, ...memory]) {
    for (const course of courses) course.takeBack(step, table, "content");
  }
  if (step.changes === 0) {
    throw refused("revert_blocked", `nothing is left of step ${id}: later steps have replaced it`);
  }
  for (const { name, book } of targets.flatMap((course) => course.after)) {
    if (name) freeName(step, name, book, id);
  }
  for (const { b32 } of revived) if (b32) completeFromBook(step, b32);
  keepLooseMappings(step);
  forgetValidators(db);

  const detail = step.detail = `step ${id} (${old.command} ${old.detail.slice(0, 200)})`;
  const made = historyStep({ id: step.id, time: step.time, command: "revert", detail });
  return { ...made, reverted: historyStep(old) };
}
