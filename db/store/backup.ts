/** Copying the book's file. */
import { failed, messageOf, refused } from "../../lib/errors.ts";
import { createPrivateFile, sizeOf } from "./book_file.ts";
import type { Connection } from "./connection.ts";
import { hasSoundPages } from "./integrity.ts";

function checkWorthCopying(db: Connection): void {
  if (!db.stored) throw refused("no_book", `there is no book at ${db.path} yet`);
  if (!db.read(() => hasSoundPages(db))) {
    throw failed("book_damaged", `the book at ${db.path} is damaged, and so would its backup be`);
  }
}

/** Copies the book as it is at one moment to a new file, which appears only when it is whole. */
export async function backUp(db: Connection, path: string): Promise<void> {
  checkWorthCopying(db);
  if (sizeOf(path) !== null) throw refused("file_exists", `${path} exists, and is not overwritten`);
  await withCopy(db, path, (partial) => Deno.renameSync(partial, path));
}

export function backupBytes(db: Connection): Uint8Array {
  checkWorthCopying(db);
  return db.serialize();
}

/** Puts a book at a path whose own file is missing or damaged. That one goes to `previous`. */
export async function replaceDamaged(
  db: Connection,
  path: string,
  previous: string | null,
): Promise<void> {
  await withCopy(db, path, (partial) => {
    // A log that stayed behind would be taken for the new file's.
    for (const suffix of ["-wal", "-shm", ""]) {
      if (sizeOf(path + suffix) === null) continue;
      if (previous) Deno.renameSync(path + suffix, previous + suffix);
      else Deno.removeSync(path + suffix);
    }
    Deno.renameSync(partial, path);
  });
}

async function withCopy(
  db: Connection,
  path: string,
  putInPlace: (partial: string) => void,
): Promise<void> {
  const partial = `${path}.${crypto.randomUUID().slice(0, 8)}.part`;
  createPrivateFile(partial);
  try {
    await db.copyTo(partial);
    putInPlace(partial);
  } catch (error) {
    Deno.removeSync(partial);
    throw failed("backup_failed", `the copy to ${path} failed: ${messageOf(error)}`);
  }
}
