/** Claims to a name that the book did not follow. */
import { type Book, BOOKS } from "../../lib/books.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { isoTime } from "../../lib/time.ts";
import type { Connection } from "./connection.ts";
import { labelOf, type Pointer } from "../../lib/address/site.ts";
import type { Step } from "./step.ts";
import { storeDestination } from "./targets.ts";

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

export interface Claim {
  readonly book: number;
  readonly name: string;
  readonly action: string;
  readonly pointer: Pointer;
}

/** What stood in a claim's way. A `Target` is one. */
export interface Holder {
  readonly name: string | null;
  readonly b32: string | null;
  readonly plainB33: string | null;
  readonly b33: string | null;
  readonly destination: number | null;
}

/** A removal and an add of one destination are different claims. */
export const SAME_CLAIM = "name = ? AND claim = ? AND book = ? AND (action LIKE 'remove%') = ?";

export function claimValues({ name, pointer, book, action }: Claim): (string | number)[] {
  return [name, labelOf(pointer), book, Number(action.startsWith("remove"))];
}

export function conflictState(step: Step, claim: Claim): "open" | "dismissed" | null {
  if (!step.mayHave("conflicts")) return null;
  const sql = `SELECT dismissed FROM conflicts WHERE ${SAME_CLAIM} AND died IS NULL`;
  const dismissed = step.db.value<number>(sql, ...claimValues(claim));
  return dismissed === undefined ? null : dismissed ? "dismissed" : "open";
}

/** Keeps a claim, unless it is kept already. */
export function recordConflict(
  step: Step,
  claim: Claim,
  holder: Holder,
  { source, time, dismissed }: { source: string; time: number; dismissed?: boolean } = step,
): void {
  if (conflictState(step, claim)) return;
  step.insert("conflicts", {
    book: claim.book,
    name: claim.name,
    action: claim.action,
    claim: labelOf(claim.pointer),
    claim_destination: storeDestination(step, claim.pointer, false),
    held_name: holder.name,
    held: labelOf(holder),
    held_destination: holder.destination,
    dismissed: Number(dismissed ?? false),
    source,
    time,
  });
}

type Bytes = Uint8Array | null;
type Row = [
  number,
  string,
  number,
  string,
  string,
  Bytes,
  string,
  string,
  Bytes,
  string,
  number,
  number,
];

export interface ConflictOptions {
  /** Whether to give dismissed ones too. */
  readonly dismissed?: boolean;
  /** Only those with a higher id. */
  readonly after?: number;
  readonly limit?: number;
}

export function listConflicts(db: Connection, options: ConflictOptions = {}): Conflict[] {
  const side = (address: string, bytes: Bytes): ConflictSide => (
    { address, destination: bytes && encodeBase64(bytes) }
  );
  return db.all<Row>(
    `SELECT c.id, name, book, action, claim, a.bytes, held_name, held, b.bytes, source, time, dismissed
     FROM conflicts c LEFT JOIN destinations a ON a.id = claim_destination
       LEFT JOIN destinations b ON b.id = held_destination
     WHERE died IS NULL AND dismissed <= ? AND c.id > ? ORDER BY c.id LIMIT ?`,
    Number(options.dismissed ?? false),
    options.after ?? 0,
    options.limit ?? -1,
  ).map(([id, name, book, action, claim, a, heldName, held, b, source, time, dismissed]) => ({
    id,
    name,
    book: BOOKS[book],
    action,
    claim: side(claim, a),
    heldName,
    held: side(held, b),
    source,
    time: isoTime(time),
    dismissed: dismissed === 1,
  }));
}

export function countConflicts(db: Connection): number {
  return db.value("SELECT count(*) FROM conflicts WHERE died IS NULL AND NOT dismissed")!;
}
