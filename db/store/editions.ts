/**
 * The `editions` table: the ETag and Last-Modified time that each published feed was last served
 * with.
 */
import type { Connection } from "./connection.ts";

export interface EditionRecord {
  readonly feed: string;
  readonly tag: string;
  /** In milliseconds. */
  readonly modified: number;
}

export function findEdition(db: Connection, feed: string): EditionRecord | null {
  return db.row("SELECT feed, tag, modified FROM editions WHERE feed = ?", feed) ?? null;
}

export function saveEdition(db: Connection, { feed, tag, modified }: EditionRecord): void {
  db.run("INSERT OR REPLACE INTO editions VALUES (?, ?, ?)", feed, tag, modified);
}

export function allEditions(db: Connection): EditionRecord[] {
  return db.all("SELECT feed, tag, modified FROM editions");
}

export function forgetEditions(db: Connection): void {
  db.run("DELETE FROM editions");
}
