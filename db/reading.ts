/**
 * The entry point for a program that only looks names up. It loads in half the time that mod.ts
 * takes.
 */
import { BookView } from "./book_view.ts";
import { Connection, type OpenOptions } from "./store/connection.ts";

export { agreesWith, cautionsOf, siteOfMatch } from "./read/lookup.ts";

/** The owner's view of the book at that path. */
export function openView(path: string, options?: OpenOptions): BookView & Disposable {
  const db = new Connection(path, options);
  return Object.assign(new BookView(db, "owner"), { [Symbol.dispose]: () => db.close() });
}
