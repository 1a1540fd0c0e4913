/** Reads the conflicts in the form that the public API returns. */
import type { Book } from "../../lib/books.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import type { ErrorReport } from "../../lib/errors.ts";
import { isoTime } from "../../lib/time.ts";
import {
  type ConflictOptions,
  type ConflictRow,
  conflictRows,
  isClaimSigned,
  isHeldSigned,
  originOfHeld,
} from "../store/conflicts.ts";
import type { Connection } from "../store/connection.ts";
import type { SiteState } from "../store/ordered_names.ts";
import { lastProbe } from "./probe_targets.ts";

/** One side of a conflict. */
export interface ConflictSide {
  /** A b32, or a b33 where only the key is known. */
  readonly address: string;
  readonly destination: string | null;
  /**
   * Where this side's address came from, and when. Null on the held side if the name no longer
   * points to that site.
   */
  readonly source: string | null;
  readonly time: string | null;
  /** Whether the site's own key has signed for the name. */
  readonly signed: boolean;
  readonly state: SiteState;
  readonly lastUp: string | null;
}

/** A list's claim on a name, which the book did not follow. */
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
  /**
   * Set only on a conflict that has just been accepted, if accepting it made a private name public.
   */
  readonly warnings?: readonly ErrorReport[];
}

function claimSide(db: Connection, row: ConflictRow): ConflictSide {
  return {
    address: row.claim,
    destination: row.claimBytes && encodeBase64(row.claimBytes),
    source: row.source,
    time: isoTime(row.time),
    signed: isClaimSigned(db, row),
    ...lastProbe(db, row.claim),
  };
}

function heldSide(db: Connection, row: ConflictRow): ConflictSide {
  const origin = originOfHeld(db, row);
  return {
    address: row.held,
    destination: row.heldBytes && encodeBase64(row.heldBytes),
    source: origin?.source ?? null,
    time: origin ? isoTime(origin.added) : null,
    signed: isHeldSigned(db, row),
    ...lastProbe(db, row.held),
  };
}

export function listConflicts(db: Connection, options: ConflictOptions = {}): Conflict[] {
  return conflictRows(db, options).map((row) => ({
    id: row.id,
    name: row.name,
    book: row.book,
    action: row.action,
    claim: claimSide(db, row),
    heldName: row.heldName,
    held: heldSide(db, row),
    source: row.source,
    time: isoTime(row.time),
    dismissed: row.dismissed === 1,
  }));
}
