/** The conflicts, as people and programs get them. */
import type { Book } from "../../lib/books.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { isoTime } from "../../lib/time.ts";
import { type ConflictOptions, conflictRows } from "../store/conflicts.ts";
import type { Connection } from "../store/connection.ts";

/** One side of a conflict. */
export interface ConflictSide {
  /** A b32, or a b33 where only the key is known. */
  readonly address: string;
  readonly destination: string | null;
}

/** A claim that was not followed. */
export interface Conflict {
  readonly id: number;
  readonly name: string;
  /** The book that the claim was meant for. */
  readonly book: Book;
  /** `add` for a plain line, else the signed line's action. */
  readonly action: string;
  readonly claim: ConflictSide;
  /** The name that stood in the way: `name` itself, or the line's old name. */
  readonly heldName: string;
  /** What that name pointed to at the time. */
  readonly held: ConflictSide;
  readonly source: string;
  readonly time: string;
  readonly dismissed: boolean;
}

function sideOf(address: string, bytes: Uint8Array | null): ConflictSide {
  return { address, destination: bytes && encodeBase64(bytes) };
}

export function listConflicts(db: Connection, options: ConflictOptions = {}): Conflict[] {
  return conflictRows(db, options).map((row) => ({
    id: row.id,
    name: row.name,
    book: row.book,
    action: row.action,
    claim: sideOf(row.claim, row.claimBytes),
    heldName: row.heldName,
    held: sideOf(row.held, row.heldBytes),
    source: row.source,
    time: isoTime(row.time),
    dismissed: row.dismissed === 1,
  }));
}
