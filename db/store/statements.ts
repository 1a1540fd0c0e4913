/** Running SQL. Each statement is prepared once, and gives its rows as typed values. */
import type { SQLInputValue, StatementSync } from "node:sqlite";
import type { Database } from "./book_file.ts";

export type Value = SQLInputValue;

/**
 * A prepared statement that returns rows as arrays. The runtime takes twice as long to build a row
 * object as {@link named} does.
 */
interface Prepared {
  /** Deno has the method, but its types do not. */
  readonly statement: StatementSync & { setReturnArrays(on: true): void };
  readonly columns: readonly string[];
}

function named<Row>(columns: readonly string[], cells: Record<number, unknown>): Row {
  const row: Record<string, unknown> = {};
  for (let at = 0; at < columns.length; at++) row[columns[at]] = cells[at];
  return row as Row;
}

export abstract class Statements {
  readonly #statements = new Map<string, Prepared>();

  protected abstract get db(): Database;

  /** `Row` names the statement's columns. */
  all<Row>(sql: string, ...values: Value[]): Row[] {
    const { statement, columns } = this.#prepare(sql);
    return statement.all(...values).map((cells) => named(columns, cells));
  }

  row<Row>(sql: string, ...values: Value[]): Row | undefined {
    const { statement, columns } = this.#prepare(sql);
    const cells = statement.get(...values);
    return cells && named(columns, cells);
  }

  /** The one column of the first row. */
  value<T>(sql: string, ...values: Value[]): T | undefined {
    return this.#prepare(sql).statement.get(...values)?.[0] as T | undefined;
  }

  /** The one column of every row. */
  column<T>(sql: string, ...values: Value[]): T[] {
    return this.#prepare(sql).statement.all(...values).map((cells) => cells[0] as T);
  }

  has(sql: string, ...values: Value[]): boolean {
    return this.value(sql, ...values) !== undefined;
  }

  /**
   * Streams rows. It prepares a statement of its own, as another use of a cached statement would
   * end the iteration.
   */
  each<Row>(sql: string, ...values: Value[]): Iterable<Row> {
    return this.db.prepare(sql).iterate(...values) as Iterable<Row>;
  }

  /** Makes a change. `get` is quicker than the statement's own `run`, which builds a result. */
  run(sql: string, ...values: Value[]): void {
    this.#prepare(sql).statement.get(...values);
  }

  /** Runs a statement that writes, and returns the number of rows that it changed. */
  change(sql: string, ...values: Value[]): number {
    return Number(this.#prepare(sql).statement.run(...values).changes);
  }

  /** Clears the cache of prepared statements. Call it whenever `db` is replaced. */
  protected forgetStatements(): void {
    this.#statements.clear();
  }

  #prepare(sql: string): Prepared {
    let prepared = this.#statements.get(sql);
    if (!prepared) {
      const statement = this.db.prepare(sql) as Prepared["statement"];
      statement.setReturnArrays(true);
      prepared = { statement, columns: statement.columns().map(({ name }) => name) };
      this.#statements.set(sql, prepared);
    }
    return prepared;
  }
}
