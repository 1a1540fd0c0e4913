/** What became of one name, address or URL from some step on, and taking that step back for it. */
import { livedAfter } from "../store/lifetimes.ts";
import type { Step } from "../store/step.ts";
import type { HistoryTable } from "../store/tables.ts";
import { endVersion, reviveVersion, type Version } from "../store/versions.ts";

type Likeness = "content" | "identity";

function lacking<Row extends Version>(rows: Row[], others: Row[], by: Likeness): Row[] {
  const known = new Set(others.map((row) => row[by]));
  return rows.filter((row) => !known.has(row[by]));
}

function differ(a: Version[], b: Version[], by: Likeness): boolean {
  return a.length !== b.length || lacking(a, b, by).length > 0;
}

/** The rows about one name, address or URL: before a step, just after it, and now. */
export class Course<Row extends Version> {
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

  get subject(): string {
    return this.all[0].subject;
  }

  /** The rows that the step made, and those that it ended. */
  get made(): Row[] {
    return lacking(this.after, this.before, "identity");
  }

  get ended(): Row[] {
    return lacking(this.before, this.after, "identity");
  }

  /** Whether a later step has changed what this one did. */
  get isOvertaken(): boolean {
    return this.wasChanged && this.changedSince("identity");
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
    // If a later step has replaced what this one made, the old rows are not brought back.
    if (lacking(made, this.now, by).length > 0) return [];
    const revived = lacking(lacking(this.before, this.after, by), staying, "identity");
    for (const row of revived) reviveVersion(step, table, row);
    return revived;
  }
}

export function coursesOf<Row extends Version>(
  rows: Map<string, Row[]>,
  step: number,
): Course<Row>[] {
  return [...rows.values()].map((ofSubject) => new Course(ofSubject, step));
}
