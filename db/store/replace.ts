/** Putting another book in the place of one that programs may have open. */
import { DatabaseSync } from "node:sqlite";
import { writeAll } from "../../lib/encoding/bytes.ts";
import { failed, I2pError, messageOf } from "../../lib/errors.ts";
import { sizeOf, sqlitePath } from "./book_file.ts";
import type { Connection } from "./connection.ts";
import { rebuildNameIndex } from "./name_search.ts";
import { createPartial } from "./partial_files.ts";
import type { Value } from "./statements.ts";
import { ALL_TABLES } from "./tables.ts";

const LOG_SUFFIXES = ["-wal", "-shm"];

/**
 * Whether a file can be renamed while it is open. Windows refuses that, even to the program that
 * has the file open.
 */
export const RENAMES_OPEN_FILES: boolean = Deno.build.os !== "windows";

/** Inside a transaction: gives the book the rows of another. Other programs see one change. */
export function replaceRows(db: Connection, from: Connection): void {
  for (const table of ALL_TABLES) {
    db.run(`DELETE FROM ${table}`);
    let insert: string | undefined;
    for (const row of from.each<Record<string, Value>>(`SELECT * FROM ${table}`)) {
      const columns = Object.keys(row);
      insert ??= `INSERT INTO ${table} (${columns}) VALUES (${columns.map(() => "?")})`;
      db.run(insert, ...Object.values(row));
    }
  }
  rebuildNameIndex(db);
}

/** Whether SQLite's -wal or -shm file is still there, though the book's own file has gone. */
export function hasOrphanedLog(path: string): boolean {
  return sizeOf(path) === null && LOG_SUFFIXES.some((suffix) => sizeOf(path + suffix) !== null);
}

/** Writes the book under an unused name, which `putInPlace` must rename. */
function withWholeFile(db: Connection, path: string, putInPlace: (partial: string) => void): void {
  const bytes = db.serialize();
  using partial = createPartial(path);
  try {
    {
      using file = Deno.openSync(partial.path, { write: true });
      writeAll(file, bytes);
      file.syncSync();
    }
    putInPlace(partial.path);
  } catch (error) {
    if (error instanceof I2pError) throw error;
    throw failed("restore_failed", `${path} cannot be written: ${messageOf(error)}`);
  }
}

/** Copies the book to a new file. It is synchronous, and so can be called inside a transaction. */
export function keepCopy(db: Connection, path: string): void {
  withWholeFile(db, path, (partial) => Deno.renameSync(partial, path));
}

/**
 * Keeps the file at `path` under the name `previous` too. A hard link is tried first: copying opens
 * and closes the file, which drops our locks on it.
 */
function linkOrCopy(path: string, previous: string): void {
  try {
    Deno.linkSync(path, previous);
  } catch {
    Deno.copyFileSync(path, previous);
  }
}

/**
 * Puts a book at a path whose own file is damaged or missing. The damaged file goes to `previous`,
 * with its log. The path is never left without a file, or another program might start a new book
 * there.
 */
export function replaceFile(path: string, from: Connection, previous: string | null): void {
  withWholeFile(from, path, (partial) => {
    if (previous) linkOrCopy(path, previous);
    // Lock the new file until the old log has been moved away. Otherwise a program that opened the
    // new file would apply the old log to it.
    using gate = RENAMES_OPEN_FILES ? new DatabaseSync(sqlitePath(partial)) : null;
    gate?.exec("BEGIN EXCLUSIVE");
    try {
      Deno.renameSync(partial, path);
    } catch (error) {
      if (previous) Deno.removeSync(previous);
      if (RENAMES_OPEN_FILES) throw error;
      const cause = `${messageOf(error)}. Stop its server, and any other program that has it open`;
      throw failed("restore_failed", `${path} cannot be replaced: ${cause}`);
    }
    for (const suffix of LOG_SUFFIXES) {
      if (sizeOf(path + suffix) === null) continue;
      if (previous) Deno.renameSync(path + suffix, previous + suffix);
      else Deno.removeSync(path + suffix);
    }
  });
}
