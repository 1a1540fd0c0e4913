/** What `lookup` tells people of a name. It stands apart so that `lookup` need not load the listing. */
import type { Book } from "../../lib/books.ts";
import type { Connection } from "./connection.ts";
import { BOOK_NAME, withProbe } from "./tables.ts";

export interface TargetFacts {
  readonly book: Book;
  readonly source: string;
  readonly added: number;
  readonly note: string | null;
  readonly state: "up" | "down" | null;
  readonly lastUp: number | null;
}

/**
 * Of the name's first target that is this site, by its hash or its b33. A key's flags may differ from
 * those of its mapping, so any key will do if none is the same.
 */
export function targetFacts(
  db: Connection,
  name: string,
  { b32, b33 }: { b32: string | null; b33: string | null },
): TargetFacts | undefined {
  return db.row(
    `SELECT ${BOOK_NAME} AS book, source, added, note, p.state, p.last_up AS lastUp
     FROM targets LEFT JOIN destinations d ON d.id = destination ${withProbe("owner")}
     WHERE name = ?1 AND died IS NULL AND (coalesce(given_as, d.b32) = ?2 OR b33 IS NOT NULL)
     ORDER BY targets.book, coalesce(given_as, d.b32) IS NOT ?2, b33 IS NOT ?3, position`,
    name,
    b32,
    b33,
  );
}
