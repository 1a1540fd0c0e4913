/** What a list's plain entries do to the book. */
import { withoutWww } from "../../lib/address/host_name.ts";
import type { ErrorReport } from "../../lib/errors.ts";
import type { EntryItem } from "../../lib/formats/list_item.ts";
import { type Claim, conflictState, type Holder, recordConflict } from "../store/conflicts.ts";
import { holds, type Pointer, pointerOf, pointTo, sameSite } from "../../lib/address/site.ts";
import { LOCAL, PRIVATE, ROUTER } from "../store/migrations.ts";
import type { Step } from "../store/step.ts";
import {
  addTarget,
  keepAddress,
  namelessTarget,
  positionBeside,
  storeDestination,
  type Target,
  targetsOf,
} from "../store/targets.ts";

/** What came of a line. `further` is one more target of the name on the line before. */
export interface Effect {
  readonly kind:
    | "added"
    | "unchanged"
    | "changed"
    | "removed"
    | "conflicts"
    | "ignored"
    | "nameless"
    | "subscriptions"
    | "further";
  readonly name?: string | null;
  readonly count?: number;
  readonly problem?: ErrorReport;
}

export const UNCHANGED: Effect = { kind: "unchanged" };

export function ignored(code: string, cause: string): Effect {
  return { kind: "ignored", problem: { code, message: `ignored: ${cause}` } };
}

/**
 * A name's targets in the book that is being written, and those in `local` that a line for
 * `router` must respect. Private names play no part, or the public book would betray them.
 */
export function holdersOf(
  step: Step,
  name: string,
  book: number,
): [own: Target[], local: Target[]] {
  const targets = targetsOf(step, name);
  if (targets.length === 0) return [targets, targets];
  const inBook = (number: number) => targets.filter((target) => target.book === number);
  return [inBook(book), book === ROUTER ? inBook(LOCAL) : []];
}

export function conflict(step: Step, claim: Claim, holder: Holder): Effect {
  if (conflictState(step, claim) === "dismissed") return { kind: "ignored" };
  recordConflict(step, claim, holder);
  return { kind: "conflicts", name: claim.name };
}

/** Takes the destination from a line that says what the book already holds. */
export function confirm(step: Step, held: readonly Target[], claim: Claim): Effect {
  const { pointer, name, book } = claim;
  const same = held.find((target) => sameSite(target, pointer))!;
  if (!same.alias || !pointer.destination) return UNCHANGED;
  const before = step.db.changes();
  if (same.b33) keepAddress(step, pointer);
  else storeDestination(step, pointer, book !== PRIVATE);
  return step.db.changes() === before ? UNCHANGED : { kind: "changed", name };
}

/** The dates of the removals that count for a book. The user's own have none. */
function removalDates(step: Step, name: string, book: number, site?: Pointer): (number | null)[] {
  if (!step.mayHave("removals")) return [];
  const sql = "SELECT signed FROM removals WHERE name = ? AND (book = 0) = ? AND died IS NULL";
  const values = [name, Number(book === PRIVATE)];
  return site
    ? step.db.column(
      `${sql} AND coalesce(b32 = ?, plain_b33 = ?)`,
      ...values,
      site.b32,
      site.plainB33,
    )
    : step.db.column(sql, ...values);
}

/** Why a feed cannot give the name to this site, or null if it can. `date` is a signed line's. */
export function obstacle(
  step: Step,
  claim: Claim,
  holder: Target | undefined,
  date: number | null,
): Effect | null {
  const { name, book, pointer } = claim;
  const removals = removalDates(step, name, book, pointer);
  if (removals.some((signed) => signed === null || date === null || date <= signed)) {
    return ignored("removed_before", `${name} had this destination, and it was removed`);
  }
  const www = wwwRule(step, claim, date === null);
  if (www) return www;
  if (holder) return conflict(step, claim, holder);
  // A claim that lost stays lost when the name falls free, or a second import would differ.
  const state = conflictState(step, claim);
  return state === "open" ? { kind: "conflicts", name } : state && { kind: "ignored" };
}

/** A plain line is not remembered, so for it a name that a signed line has removed still counts. */
function wwwRule(step: Step, { name, book, pointer }: Claim, isPlain: boolean): Effect | null {
  const bare = withoutWww(name);
  if (!bare) return null;
  const beside = holdersOf(step, bare, book).flat();
  if (holds(beside, pointer)) return UNCHANGED;
  const wasKnown = isPlain && removalDates(step, bare, book).some((signed) => signed !== null);
  return beside.length > 0 || wasKnown
    ? ignored("www_name", `${name} is not added beside ${bare}`)
    : null;
}

function applyNameless(step: Step, item: EntryItem, pointer: Pointer): Effect {
  if (item.rules !== "several") {
    return keepAddress(step, pointer) ? { kind: "nameless" } : UNCHANGED;
  }
  if (namelessTarget(step, pointer)) return UNCHANGED;
  addTarget(step, pointer, { ...item, book: PRIVATE });
  return { kind: "nameless" };
}

/** `follows` says that the line before was taken, for the same name and book. */
export function applyEntry(step: Step, item: EntryItem, book: number, follows: boolean): Effect {
  const { name, rules, known } = item;
  const pointer = pointerOf(item.address);
  const effect = name === null ? applyNameless(step, item, pointer) : applyNamed(
    step,
    item,
    { book, name, action: "add", pointer },
    follows && rules === "several",
  );
  if (known && effect.kind !== "conflicts") {
    if (pointer.b33) keepAddress(step, pointTo(known.destination));
    else storeDestination(step, pointTo(known.destination), book !== PRIVATE && !known.veiled);
  }
  return effect;
}

function applyNamed(step: Step, item: EntryItem, claim: Claim, follows: boolean): Effect {
  const { name, book, pointer } = claim;
  const [own, local] = holdersOf(step, name, book);
  const held = item.rules === "feed" && local.length > 0 ? [...local, ...own] : own;
  if (holds(held, pointer)) {
    const effect = confirm(step, held, claim);
    return follows && effect === UNCHANGED ? { kind: "further" } : effect;
  }
  const isNew = own[0]?.born === step.id;
  if (item.rules === "feed") {
    const effect = obstacle(step, claim, held[0], null);
    if (effect) return effect;
  } else if (own.length > 0 && !follows && !(isNew && item.rules === "several")) {
    return conflict(step, claim, own[0]);
  }
  const { source, added, modified, note } = item;
  const position = positionBeside(own, false);
  addTarget(step, pointer, { name, book, position, source, added, modified, note });
  return { kind: own.length === 0 ? "added" : isNew ? "further" : "changed", name };
}
