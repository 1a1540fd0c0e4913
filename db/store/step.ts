import { Bulk, BULK_AFTER } from "./bulk.ts";
import type { Connection, Value } from "./connection.ts";
import { HISTORY_TABLES, type HistoryTable } from "./migrations.ts";

export interface StepOptions {
  readonly command: string;
  /** Who says so: `user`, a file's name or a feed's URL. */
  readonly source?: string;
  readonly dryRun?: boolean;
  /** False for a command that can do nothing to an empty book. */
  readonly create?: boolean;
}

/** One command's changes: one transaction, and one step of history if it changes anything. */
export class Step {
  readonly db: Connection;
  readonly id: number;
  readonly time: number = Date.now();
  source: string;
  /** What the history says of the step. */
  detail = "";
  /** While this is set, names and hashes must be found through it, and not by SQL alone. */
  bulk: Bulk | null = null;
  readonly #firstTarget: number;
  #nextTarget: number;
  #nextDestination: number;
  readonly #filled = new Map<string, boolean>();

  private constructor(db: Connection, source: string) {
    const next = (table: string) =>
      db.value<number>(`SELECT coalesce(max(id), 0) + 1 FROM ${table}`)!;
    this.db = db;
    this.source = source;
    this.id = next("steps");
    this.#nextTarget = this.#firstTarget = next("targets");
    this.#nextDestination = next("destinations");
  }

  static run<T>(db: Connection, options: StepOptions, body: (step: Step) => T): T {
    return db.write(() => {
      const step = new Step(db, options.source ?? "user");
      const result = body(step);
      if (options.dryRun) return result;
      step.bulk?.finish();
      if (!step.#changedAnything()) return result;
      // Indexing all new names at once is many times faster than one by one.
      db.run(
        `INSERT INTO name_search (rowid, name)
         SELECT id, name FROM targets NOT INDEXED WHERE id >= ? AND name IS NOT NULL`,
        step.#firstTarget,
      );
      db.run(
        "INSERT INTO steps VALUES (?, ?, ?, ?)",
        step.id,
        step.time,
        options.command,
        step.detail,
      );
      return result;
    }, options);
  }

  /** The id for a target that is about to be inserted. Counting is quicker than asking SQLite. */
  newTarget(name: string | null): number {
    if (this.#nextTarget - this.#firstTarget === BULK_AFTER) this.bulk = Bulk.start(this.db);
    if (name) this.bulk?.names.add(name, this.#nextTarget);
    return this.#nextTarget++;
  }

  newDestination(b32: string): number {
    this.bulk?.hashes.add(b32, this.#nextDestination);
    return this.#nextDestination++;
  }

  /** Adds a row, born in this step. */
  insert(table: HistoryTable, row: Record<string, Value>): void {
    const columns = Object.keys(row);
    this.mark(table);
    this.db.run(
      `INSERT INTO ${table} (born, ${columns}) VALUES (?${", ?".repeat(columns.length)})`,
      this.id,
      ...Object.values(row),
    );
  }

  /** Ends the live rows that meet the condition. */
  end(table: HistoryTable, condition: string, ...values: Value[]): void {
    const sql = `UPDATE ${table} SET died = ? WHERE died IS NULL AND ${condition}`;
    this.db.run(sql, this.id, ...values);
  }

  /** False if there are surely no such rows, which spares a long import a query on each line. */
  mayHave(rows: HistoryTable | "aliases"): boolean {
    let filled = this.#filled.get(rows);
    if (filled === undefined) {
      const from = rows === "aliases" ? "targets WHERE alias IS NOT NULL" : rows;
      this.#filled.set(rows, filled = this.db.value(`SELECT 1 FROM ${from} LIMIT 1`) === 1);
    }
    return filled;
  }

  mark(rows: HistoryTable | "aliases"): void {
    this.#filled.set(rows, true);
  }

  /** Asked of the rows, since a part of the step may have been rolled back. */
  #changedAnything(): boolean {
    return [...HISTORY_TABLES, "destinations"].some((table) =>
      this.db.value(`SELECT born FROM ${table} ORDER BY id DESC LIMIT 1`) === this.id
    ) || HISTORY_TABLES.some((table) =>
      this.db.value(`SELECT 1 FROM ${table} WHERE died = ?`, this.id)
    );
  }
}
