import type { Connection, Value } from "./connection.ts";
import { nameKey, Presence } from "./presence.ts";
import { HISTORY_TABLES, type HistoryTable } from "./schema.ts";

const FEW_ROWS = 50_000;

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
  /** The id for a new destination. Counting is quicker than asking after each insert. */
  nextDestination: number;
  /** What the history says of the step. */
  detail = "";
  readonly names: Presence = new Presence(() =>
    this.#keysOf<string>("name", "targets")?.map(nameKey) ?? null
  );
  readonly hashes: Presence = new Presence(() => {
    const keys = this.#keysOf<number>("hash_prefix", "destinations");
    // No rule reads this index, and in a long import sorting it once beats growing it at random.
    if (keys) this.db.run("DROP INDEX destinations_key");
    return keys;
  });
  readonly #filled = new Map<string, boolean>();

  private constructor(db: Connection, source: string) {
    this.db = db;
    this.source = source;
    this.id = db.value<number>("SELECT coalesce(max(id), 0) + 1 FROM steps")!;
    this.nextDestination = db.value<number>("SELECT coalesce(max(id), 0) + 1 FROM destinations")!;
  }

  static run<T>(db: Connection, options: StepOptions, body: (step: Step) => T): T {
    return db.write(() => {
      const step = new Step(db, options.source ?? "user");
      const lastTarget = db.value<number>("SELECT coalesce(max(id), 0) FROM targets")!;
      const result = body(step);
      if (options.dryRun) return result;
      db.run("CREATE INDEX IF NOT EXISTS destinations_key ON destinations (key_prefix)");
      if (!step.#changedAnything()) return result;
      // Indexing all new names at once is many times faster than one by one.
      db.run(
        `INSERT INTO name_search (rowid, name)
         SELECT id, name FROM targets NOT INDEXED WHERE id > ? AND name IS NOT NULL`,
        lastTarget,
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

  #keysOf<T>(column: string, table: string): T[] | null {
    if (this.db.value<number>(`SELECT max(id) FROM ${table}`)! > FEW_ROWS) return null;
    return this.db.column(`SELECT ${column} FROM ${table} WHERE ${column} IS NOT NULL`);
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
