/**
 * Reads rows for `revert`: the name, address or URL that each is about, its content, and the steps
 * in which it lived.
 */
import type { Book } from "../../lib/books.ts";
import type { Connection } from "./connection.ts";
import { advanceCounter } from "./counters.ts";
import type { Lifetime } from "./lifetimes.ts";
import type { Value } from "./statements.ts";
import type { Step } from "./step.ts";
import { BOOK_NAME, HISTORY_COLUMNS, type HistoryTable } from "./tables.ts";

export interface Version extends Lifetime {
  readonly id: number;
  /** The name that the row is about, or else its address or URL. */
  readonly subject: string;
  /** Equal for two rows whose columns have the same values. */
  readonly content: string;
  /**
   * Equal for two rows that must not both be alive. For a target given as a b32, it ignores whether
   * the destination has been filled in or veiled.
   */
  readonly identity: string;
}

export interface TargetVersion extends Version {
  readonly name: string | null;
  readonly book: Book;
  readonly b32: string | null;
  /** Equal for the rows of one entry, also after it has been renamed. */
  readonly entry: string;
}

const ITS_B32 = "(SELECT b32 FROM destinations WHERE id = destination)";

const SHAPES: Record<HistoryTable, { subject: string; identity: readonly string[] }> = {
  targets: {
    subject: `coalesce(name, given_as, ${ITS_B32})`,
    identity: [
      ...HISTORY_COLUMNS.targets.filter((column) =>
        column !== "destination" && column !== "veiled"
      ),
      "iif(given_as IS NULL, destination, NULL)",
    ],
  },
  mappings: { subject: "plain_b33", identity: HISTORY_COLUMNS.mappings },
  removals: { subject: "name", identity: ["book", "b32", "plain_b33", "signed"] },
  lines: { subject: "coalesce(name, b32)", identity: ["book", "digest"] },
  conflicts: { subject: "name", identity: ["book", "claim", "action LIKE 'remove%'"] },
  subscriptions: { subject: "url", identity: HISTORY_COLUMNS.subscriptions },
};

function joined(columns: readonly string[]): string {
  return `concat_ws(',', ${columns.map((column) => `quote(${column})`)})`;
}

function versions<Row extends Version>(
  db: Connection,
  table: HistoryTable,
  step: number,
  moreColumns = "",
): Map<string, Row[]> {
  const { subject, identity } = SHAPES[table];
  // A line's digest stands for its text.
  const content = HISTORY_COLUMNS[table].filter((column) => column !== "text");
  const rows = db.each<Row>(
    `SELECT id, born, died, ${subject} AS subject, ${joined(content)} AS content,
       ${joined(identity)} AS identity ${moreColumns}
     FROM ${table} WHERE (died IS NULL OR died >= ?1 AND died > born)
       AND ${subject} IN (SELECT ${subject} FROM ${table} WHERE born = ?1 OR died = ?1)
     ORDER BY id`,
    step,
  );
  return Map.groupBy(rows, (row) => row.subject);
}

/** For each subject that the step touched, its rows from just before that step until now. */
export function versionsSince(
  db: Connection,
  table: HistoryTable,
  step: number,
): Map<string, Version[]> {
  return versions(db, table, step);
}

export function targetVersionsSince(db: Connection, step: number): Map<string, TargetVersion[]> {
  const b32 = `iif(b33 IS NULL, coalesce(given_as, ${ITS_B32}), NULL)`;
  const entry = `concat_ws(',', added, coalesce(given_as, ${ITS_B32}))`;
  const columns = `, name, ${BOOK_NAME} AS book, ${b32} AS b32, ${entry} AS entry`;
  return versions(db, "targets", step, columns);
}

export function endVersion(step: Step, table: HistoryTable, { id }: Version): void {
  step.touchesPublic = true;
  step.end(table, "id = ?", id);
}

/** Inserts a live copy of a dead row. */
export function reviveVersion(step: Step, table: HistoryTable, { id }: Version): void {
  step.touchesPublic = true;
  const columns = HISTORY_COLUMNS[table];
  const row = step.db.row<Record<string, Value>>(
    `SELECT ${columns} FROM ${table} WHERE id = ?`,
    id,
  )!;
  if (table === "targets") row.id = step.newTarget(row.name as string | null);
  if (table === "targets" && row.given_as) step.markPresent("givenShort");
  if (table === "conflicts") row.id = advanceCounter(step.db, "conflict");
  step.insert(table, row);
}
