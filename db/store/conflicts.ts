/** The `conflicts` table: claims to a name that the book did not follow. */
import { type LabelledSite, labelOf, type SiteAddress } from "../../lib/address/site.ts";
import type { Book } from "../../lib/books.ts";
import type { Connection } from "./connection.ts";
import { advanceCounter } from "./counters.ts";
import { storeDestination } from "./destinations.ts";
import type { Value } from "./statements.ts";
import type { Step } from "./step.ts";
import { type Bit, BOOK, BOOK_NAME, HISTORY_COLUMNS, onSideOf } from "./tables.ts";

/** What a line asks for. `action` is `add` for a plain one. */
export interface Claim {
  readonly book: Book;
  readonly name: string;
  readonly action: string;
  readonly site: SiteAddress;
}

/** The existing target that a claim conflicts with. */
export interface Held extends LabelledSite {
  readonly name: string | null;
  readonly destinationId: number | null;
}

export type ClaimState = "open" | "dismissed" | "unknown";

export interface ConflictRow {
  readonly id: number;
  readonly name: string;
  readonly book: Book;
  readonly action: string;
  readonly claim: string;
  readonly claimBytes: Uint8Array | null;
  readonly heldName: string;
  readonly held: string;
  readonly heldBytes: Uint8Array | null;
  readonly source: string;
  readonly time: number;
  readonly dismissed: Bit;
}

export interface ConflictOptions {
  /** Whether to give dismissed ones too. */
  readonly dismissed?: boolean;
  /** Only those with a higher id. */
  readonly after?: number;
  readonly limit?: number;
}

/** A removal and an add of one destination are different claims. */
const SAME_CLAIM = "name = ? AND claim = ? AND book = ? AND (action LIKE 'remove%') = ?";

function claimValues({ name, site, book, action }: Claim): Value[] {
  return [name, labelOf(site), BOOK[book], Number(action.startsWith("remove"))];
}

export function claimState(step: Step, claim: Claim): ClaimState {
  if (!step.mayHave("conflicts")) return "unknown";
  const sql = `SELECT dismissed FROM conflicts WHERE ${SAME_CLAIM} AND died IS NULL`;
  const dismissed = step.db.value<Bit>(sql, ...claimValues(claim));
  return dismissed === undefined ? "unknown" : dismissed ? "dismissed" : "open";
}

/** Records a conflict, unless the same claim is recorded already, open or dismissed. */
export function recordConflict(
  step: Step,
  claim: Claim,
  held: Held,
  { source, time, dismissed }: { source: string; time: number; dismissed?: boolean } = step,
): void {
  if (claimState(step, claim) !== "unknown") return;
  step.insert("conflicts", {
    id: advanceCounter(step.db, "conflict"),
    book: BOOK[claim.book],
    name: claim.name,
    action: claim.action,
    claim: labelOf(claim.site),
    claim_destination: storeDestination(step, claim.site),
    held_name: held.name,
    held: labelOf(held),
    held_destination: held.destinationId,
    dismissed: Number(dismissed ?? false),
    source,
    time,
  });
}

export function endConflict(step: Step, id: number): void {
  step.end("conflicts", "id = ?", id);
}

/** Gives the dismissed conflict's new id. */
export function markDismissed(step: Step, id: number): number {
  const row = step.db.row<Record<string, Value>>(
    `SELECT ${HISTORY_COLUMNS.conflicts} FROM conflicts WHERE id = ?`,
    id,
  );
  const newId = advanceCounter(step.db, "conflict");
  endConflict(step, id);
  step.insert("conflicts", { ...row, id: newId, dismissed: 1 });
  return newId;
}

export function endOpenClaim(step: Step, claim: Claim): void {
  if (!step.mayHave("conflicts")) return;
  step.end("conflicts", `${SAME_CLAIM} AND NOT dismissed`, ...claimValues(claim));
}

/** Ends a name's open claims made after step `since`: in `private`, or in both public books. */
export function endOpenClaimsOn(step: Step, name: string, book: Book, since = 0): void {
  const condition = `name = ? AND ${onSideOf(book)} AND NOT dismissed AND born > ? AND born < ?`;
  step.end("conflicts", condition, name, since, step.id);
}

/** Ends the claims, even dismissed ones, that the name is to have this site. */
export function endClaimsFor(step: Step, name: string, book: Book, site: LabelledSite): void {
  const condition = `name = ? AND claim = ? AND ${onSideOf(book)} AND action NOT LIKE 'remove%'`;
  step.end("conflicts", condition, name, labelOf(site));
}

export function endOpenClaimsFrom(step: Step, source: string): void {
  step.end("conflicts", `book = ${BOOK.router} AND NOT dismissed AND source = ?`, source);
}

export function conflictRows(db: Connection, options: ConflictOptions): ConflictRow[] {
  return db.all(
    `SELECT c.id, name, ${BOOK_NAME} AS book, action, claim, a.bytes AS claimBytes,
       held_name AS heldName, held, b.bytes AS heldBytes, source, time, dismissed
     FROM conflicts c LEFT JOIN destinations a ON a.id = claim_destination
       LEFT JOIN destinations b ON b.id = held_destination
     WHERE died IS NULL AND dismissed <= ? AND c.id > ? ORDER BY c.id LIMIT ?`,
    Number(options.dismissed ?? false),
    options.after ?? 0,
    options.limit ?? -1,
  );
}

export function countOpenConflicts(db: Connection): number {
  return db.value("SELECT count(*) FROM conflicts WHERE died IS NULL AND NOT dismissed")!;
}

/** Where and when the name got the site that stood in a claim's way, if the book still knows. */
export function originOfHeld(
  db: Connection,
  { heldName, held, book }: ConflictRow,
): { source: string; added: number } | undefined {
  return db.row(
    `SELECT source, coalesce(modified, added) AS added
     FROM targets LEFT JOIN destinations d ON d.id = destination
     WHERE name = ? AND died IS NULL AND ${onSideOf(book)} AND ? IN (b33, given_as, d.b32)
     ORDER BY book`,
    heldName,
    held,
  );
}

/** Whether a signed line gave the name that site. */
export function isHeldSigned(db: Connection, { heldName, held, book }: ConflictRow): boolean {
  return db.has(
    `SELECT 1 FROM lines WHERE name = ? AND outcome IN ('applied', 'extended', 'noted')
     AND b32 = ? AND died IS NULL AND ${onSideOf(book)}`,
    heldName,
    held,
  );
}

export function isClaimSigned(db: Connection, { name, action, claim, book }: ConflictRow): boolean {
  return action !== "add" || db.has(
    `SELECT 1 FROM lines INDEXED BY lines_waiting WHERE name = ? AND old_b32 IS NULL AND b32 = ?
     AND outcome = 'conflict' AND died IS NULL AND book = ?`,
    name,
    claim,
    BOOK[book],
  );
}
