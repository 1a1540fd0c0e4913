import { type Book, BOOKS } from "../../lib/books.ts";
import { refused } from "../../lib/errors.ts";
import { isoTime } from "../../lib/time.ts";
import type { Connection } from "../store/connection.ts";
import { HISTORY_TABLES } from "../store/migrations.ts";

/** One command that changed the book. */
export interface HistoryStep {
  readonly step: number;
  readonly time: string;
  readonly command: string;
  readonly detail: string;
}

/** What one step did to one name in one book. `before` and `after` are b32 or b33 addresses. */
export interface NameChange extends HistoryStep {
  readonly name: string;
  readonly book: Book;
  readonly change: "added" | "changed" | "removed";
  readonly source: string;
  readonly before: readonly string[];
  readonly after: readonly string[];
}

/** The step that `forget` leaves, which cannot be undone. */
export const FORGET = "forget";

type StepRow = [id: number, time: number, command: string, detail: string];

function stepOf([step, time, command, detail]: StepRow): HistoryStep {
  return { step, time: isoTime(time), command, detail };
}

/** The newest first. */
export function listSteps(db: Connection, limit: number, before = Infinity): HistoryStep[] {
  const sql = "SELECT * FROM steps WHERE id < ? ORDER BY id DESC LIMIT ?";
  return db.all<StepRow>(sql, before, limit).map(stepOf);
}

export function undoableSteps(db: Connection): number {
  return db.value("SELECT count(*) FROM steps WHERE command != ?", FORGET)!;
}

/** The newest first. */
export function nameHistory(db: Connection, name: string): NameChange[] {
  const rows = db.all<[number, number | null, number, string, string]>(
    `SELECT t.born, died, book, coalesce(b33, alias, b32), source
     FROM targets t LEFT JOIN destinations d ON d.id = destination
     WHERE name = ? AND died IS NOT t.born ORDER BY position`,
    name,
  ).map(([born, died, book, address, source]) => ({ born, died, book, address, source }));
  const ids = new Set(rows.flatMap(({ born, died }) => died ? [born, died] : [born]));

  return [...ids].sort((a, b) => b - a).flatMap((id) => {
    const [step] = listSteps(db, 1, id + 1);
    if (step?.step !== id) return [];
    const touched = rows.filter((row) => row.born === id || row.died === id);
    return [...Map.groupBy(touched, (row) => row.book)].map(([book, changed]): NameChange => {
      const at = (moment: number): string[] =>
        rows.filter((row) =>
          row.book === book && row.born <= moment && (row.died ?? Infinity) > moment
        )
          .map((row) => row.address);
      const [before, after] = [at(id - 1), at(id)];
      const fromList = ["import", "update", "accept"].includes(step.command);
      const cause = db.value<string>(
        `SELECT source FROM lines WHERE name = ?1 AND born = ?2
         UNION ALL SELECT source FROM removals WHERE name = ?1 AND born = ?2`,
        name,
        id,
      ) ?? changed.find((row) => row.born === id)?.source;
      return {
        ...step,
        name,
        book: BOOKS[book],
        change: before.length === 0 ? "added" : after.length === 0 ? "removed" : "changed",
        source: step.command === "lookup" ? "router" : fromList && cause || "user",
        before,
        after,
      };
    });
  });
}

/** Takes back the last step. Rows are born in the order of their ids, so no index is needed. */
export function undoStep(db: Connection, expected?: number): HistoryStep {
  const [last] = listSteps(db, 1);
  if (!last || last.command === FORGET) {
    throw refused("nothing_to_undo", "there is nothing to undo");
  }
  if (expected !== undefined && expected !== last.step) {
    throw refused("not_last_step", `the last step is no longer ${expected}, so nothing was undone`);
  }
  const born = (table: string): string =>
    `id > coalesce((SELECT id FROM ${table} WHERE born < ?1 ORDER BY id DESC LIMIT 1), 0)`;
  db.run(
    `INSERT INTO name_search (name_search, rowid, name)
     SELECT 'delete', id, name FROM targets NOT INDEXED WHERE ${
      born("targets")
    } AND name IS NOT NULL`,
    last.step,
  );
  for (const table of [...HISTORY_TABLES, "destinations"]) {
    db.run(`DELETE FROM ${table} WHERE ${born(table)}`, last.step);
  }
  for (const table of HISTORY_TABLES) {
    db.run(`UPDATE ${table} SET died = NULL WHERE died = ?`, last.step);
  }
  db.run("DELETE FROM steps WHERE id = ?", last.step);
  // With its ETag kept, a feed would never send again what has just been taken back.
  if (last.command === "update") db.run("UPDATE fetches SET etag = NULL, last_modified = NULL");
  return last;
}

/** Erases the history, and with it all that was removed. Gives the number of steps erased. */
export function forgetHistory(db: Connection): number {
  const count = undoableSteps(db);
  const id = (listSteps(db, 1)[0]?.step ?? 0) + 1;
  for (const table of HISTORY_TABLES) db.run(`DELETE FROM ${table} WHERE died IS NOT NULL`);
  // No feed writes to the private book, so its removals guard nothing worth a name.
  db.run("DELETE FROM removals WHERE book = 0");
  db.run("DELETE FROM fetches WHERE url NOT IN (SELECT url FROM subscriptions)");
  db.run(
    `DELETE FROM destinations WHERE id NOT IN (
       SELECT id FROM (
         SELECT destination AS id FROM targets UNION ALL SELECT destination FROM mappings
         UNION ALL SELECT claim_destination FROM conflicts UNION ALL SELECT held_destination FROM conflicts
       ) WHERE id IS NOT NULL)`,
  );
  db.run("INSERT INTO name_search (name_search) VALUES ('delete-all')");
  db.run(
    `INSERT INTO name_search (rowid, name)
     SELECT id, name FROM targets NOT INDEXED WHERE name IS NOT NULL`,
  );
  db.run("DELETE FROM steps");
  db.run(
    "INSERT INTO steps VALUES (?, ?, ?, 'the history before this is erased')",
    id,
    Date.now(),
    FORGET,
  );
  return count;
}

/** What a step did, for people. */
export function describeStep(step: HistoryStep | NameChange): string {
  if (!("change" in step)) return step.detail;
  const [before, after] = [step.before.join(", "), step.after.join(", ")];
  const what = before === after
    ? "edited"
    : step.change === "changed"
    ? `${before} to ${after}`
    : `${step.change} ${after || before}`;
  return `${what} (${step.book}, from ${step.source})`;
}
