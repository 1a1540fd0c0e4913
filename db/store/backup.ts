/** Copying the book's file. */
import { failed, messageOf, refused } from "../../lib/errors.ts";
import { sizeOf } from "./book_file.ts";
import type { Connection } from "./connection.ts";
import { hasSoundPages } from "./integrity.ts";
import { createPartial, removeAbandonedPartials } from "./partial_files.ts";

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
  removeAbandonedPartials(path);
  using partial = createPartial(path);
  try {
    await db.copyTo(partial.path);
    Deno.renameSync(partial.path, path);
  } catch (error) {
    throw failed("backup_failed", `the copy to ${path} failed: ${messageOf(error)}`);
  }
}

export function backupBytes(db: Connection): Uint8Array {
  checkWorthCopying(db);
  return db.serialize();
}
