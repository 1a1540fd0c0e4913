/**
 * For `revert`: the rows of one name, address or URL from a given step until now, and how to take
 * that step back for them.
 */
import { livedAfter } from "../store/lifetimes.ts";
import type { Step } from "../store/step.ts";
import type { HistoryTable } from "../store/tables.ts";
import { endVersion, reviveVersion, type Version } from "../store/versions.ts";

/** The field of a `Version` by which two rows are compared. */
type Likeness = "content" | "identity";

/** Those of `rows` that have no equal among `others`. */
function lacking<Row extends Version>(rows: Row[], others: Row[], by: Likeness): Row[] {
  const known = new Set(others.map((row) => row[by]));
  return rows.filter((row) => !known.has(row[by]));
}

function differ(a: Version[], b: Version[], by: Likeness): boolean {
  return a.length !== b.length || lacking(a, b, by).length > 0;
}

/** The rows about one name, address or URL: before a step, just after it, and now. */
export class Timeline<Row extends Version> {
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

  /** The rows that the step added. `ended` has the rows that it ended. */
  get made(): Row[] {
    return lacking(this.after, this.before, "identity");
  }

  get ended(): Row[] {
    return lacking(this.before, this.after, "identity");
  }

  /** Whether the step changed these rows, and a later step has changed them again. */
  get isOvertaken(): boolean {
    return this.wasChanged && this.changedSince("identity");
  }

  /**
   * Whether the step did more than fill in the destination of a target that was given as a hash.
   */
  get wasChanged(): boolean {
    return differ(this.before, this.after, "identity");
  }

  /**
   * Whether the rows now differ from those just after the step. A later change that was itself
   * reverted does not count.
   */
  changedSince(by: Likeness): boolean {
    return differ(this.after, this.now, by);
  }

  /**
   * Ends the rows that the reverted step made, and revives the rows that it ended, as part of the
   * new `step`. Returns the revived rows.
   */
  takeBack(step: Step, table: HistoryTable, by: Likeness): Row[] {
    const made = lacking(this.after, this.before, by);
    const staying = lacking(this.now, made, by);
    for (const row of lacking(this.now, staying, by)) endVersion(step, table, row);
    // If a later step has replaced a row that the reverted step made, the old rows are not brought
    // back.
    if (lacking(made, this.now, by).length > 0) return [];
    const revived = lacking(lacking(this.before, this.after, by), staying, "identity");
    for (const row of revived) reviveVersion(step, table, row);
    return revived;
  }
}

export function timelinesOf<Row extends Version>(
  rows: Map<string, Row[]>,
  step: number,
): Timeline<Row>[] {
  return [...rows.values()].map((ofSubject) => new Timeline(ofSubject, step));
}
