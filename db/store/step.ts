import { Bulk, BULK_AFTER } from "./bulk.ts";
import type { Connection, WriteOptions } from "./connection.ts";
import { advanceCounter, readCounter } from "./counters.ts";
import { indexNames } from "./name_search.ts";
import { PrivateGuard } from "./private_guard.ts";
import { rememberPrivateNames, touchesPrivateNames } from "./private_names.ts";
import type { Value } from "./statements.ts";
import { insertStep } from "./steps.ts";
import type { HistoryTable } from "./tables.ts";

export interface StepOptions extends WriteOptions {
  readonly command: string;
  /** Where the step's changes come from: `user`, a file's name or a feed's URL. */
  readonly source?: string;
}

/** Kinds of row that most books have none of. `givenShort` are targets given as a hash or key. */
type RareRows = HistoryTable | "givenShort";

/** One command's changes: one transaction, and one step of history if it changes anything. */
export class Step {
  readonly db: Connection;
  readonly id: number;
  readonly time: number = Date.now();
  source: string;
  /** What the history says of the step. */
  detail = "";
  /** How many rows have been born or have died in it so far. */
  changes = 0;
  /** Whether what the public sees may have changed. */
  touchesPublic = false;
  /**
   * Set during a long import. `targets.ts` and `destinations.ts` then search it in place of the
   * dropped indexes.
   */
  bulk: Bulk | null = null;
  readonly #firstTarget: number;
  #nextTarget: number;
  #nextDestination: number;
  #guard?: PrivateGuard;
  readonly #present = new Map<RareRows, boolean>();

  private constructor(db: Connection, source: string) {
    const nextId = (table: string) =>
      db.value<number>(`SELECT coalesce(max(id), 0) + 1 FROM ${table}`)!;
    this.db = db;
    this.source = source;
    this.id = readCounter(db, "step") + 1;
    this.#nextTarget = this.#firstTarget = nextId("targets");
    this.#nextDestination = nextId("destinations");
  }

  static run<T>(db: Connection, options: StepOptions, body: (step: Step) => T): T {
    let made = db.lastOwnStep;
    const result = db.write(() => {
      const step = new Step(db, options.source ?? "user");
      const result = body(step);
      if (options.dryRun) return result;
      step.#endBulk();
      if (step.changes === 0) return result;
      indexNames(db, step.#firstTarget);
      if (touchesPrivateNames(db, step.id, step.#firstTarget)) rememberPrivateNames(db, step);
      insertStep(db, { time: step.time, command: options.command, detail: step.detail });
      if (step.touchesPublic) advanceCounter(db, "public");
      made = step.id;
      return result;
    }, options);
    db.lastOwnStep = made;
    return result;
  }

  get guard(): PrivateGuard {
    return this.#guard ??= new PrivateGuard(this.db, this.id);
  }

  /** Keeps all that `body` does, or nothing of it if it throws. */
  allOrNothing<T>(body: () => T): T {
    const { changes } = this;
    try {
      return this.db.savepoint(body);
    } catch (error) {
      this.changes = changes;
      // The rollback does not reach the hash tables that `bulk` has in memory, so stop using them.
      if (this.db.inTransaction) this.#endBulk();
      throw error;
    }
  }

  /** The id for a target that is about to be inserted. Counting is quicker than asking SQLite. */
  newTarget(name: string | null): number {
    if (this.#nextTarget - this.#firstTarget === BULK_AFTER) this.bulk = Bulk.start(this.db);
    if (name) this.bulk?.names.add(name, this.#nextTarget);
    this.changes++;
    return this.#nextTarget++;
  }

  newDestination(b32: string): number {
    this.bulk?.hashes.add(b32, this.#nextDestination);
    this.changes++;
    return this.#nextDestination++;
  }

  /** Adds a row, born in this step. */
  insert(table: HistoryTable, row: Record<string, Value>): void {
    const columns = Object.keys(row);
    this.markPresent(table);
    this.changes++;
    this.db.run(
      `INSERT INTO ${table} (born, ${columns}) VALUES (?${", ?".repeat(columns.length)})`,
      this.id,
      ...Object.values(row),
    );
  }

  /** Ends the live rows that meet the condition. */
  end(table: HistoryTable, condition: string, ...values: Value[]): void {
    const sql = `UPDATE ${table} SET died = ? WHERE died IS NULL AND ${condition}`;
    this.changes += this.db.change(sql, this.id, ...values);
  }

  /** False if there are surely no such rows, which spares a long import a query on each line. */
  mayHave(rows: RareRows): boolean {
    let present = this.#present.get(rows);
    if (present === undefined) {
      const from = rows === "givenShort" ? "targets WHERE given_as IS NOT NULL" : rows;
      this.#present.set(rows, present = this.db.has(`SELECT 1 FROM ${from} LIMIT 1`));
    }
    return present;
  }

  markPresent(rows: RareRows): void {
    this.#present.set(rows, true);
  }

  #endBulk(): void {
    this.bulk?.finish();
    this.bulk = null;
  }
}
