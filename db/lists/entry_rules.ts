/** What a list's plain entries do to a book. */
import { withoutWww } from "../../lib/address/host_name.ts";
import { includesSite, labelOf, sameSite, type SiteAddress } from "../../lib/address/site.ts";
import type { ErrorReport } from "../../lib/errors.ts";
import type { EntryItem } from "../../lib/formats/list_item.ts";
import type { Claim } from "../store/conflicts.ts";
import { positionBeside } from "../store/targets.ts";
import type { Guarded, ListBook } from "./list_book.ts";

/**
 * What one line of a list did, for the report. `further` is not counted: it is a further target of
 * a name that was counted already, or a restored record.
 */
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
  readonly warning?: ErrorReport;
}

export type ListClaim = Omit<Claim, "book">;

export const UNCHANGED: Effect = { kind: "unchanged" };

export function ignored(code: string, cause: string): Effect {
  return { kind: "ignored", problem: { code, message: `ignored: ${cause}` } };
}

export function removedBefore(name: string): Effect {
  return ignored("removed_before", `${name} had this destination, and it was removed`);
}

/**
 * The name's targets that a line for this book can conflict with: first the user's own, then those
 * that a list may change.
 */
export function heldBy(book: ListBook, name: string): readonly Guarded[] {
  const { open, guarded } = book.targetsOf(name);
  return guarded.length === 0 ? open : [...guarded, ...open];
}

export function conflict(book: ListBook, claim: ListClaim, held: Guarded): Effect {
  if (book.claimState(claim) === "dismissed") return { kind: "ignored" };
  book.recordConflict(claim, held);
  return { kind: "conflicts", name: claim.name };
}

/**
 * Handles a line for a site that the name already has. The line's destination is filled into a
 * target that was given as a b32, but not into one given as a b33: anyone can make a destination
 * with another's key.
 */
export function confirm(book: ListBook, held: readonly Guarded[], claim: ListClaim): Effect {
  const { site, name } = claim;
  const same = held.find((target) => sameSite(target, site))!;
  const isHashAlone = same.givenAs !== null && same.b33 === null;
  return isHashAlone && book.complete(site) ? { kind: "changed", name } : UNCHANGED;
}

/**
 * www.x.i2p is not added beside x.i2p. An unsigned line (`date` is null) is also kept out after a
 * signed line has removed x.i2p: it is judged anew at each import, and would get in the next time.
 */
function wwwRule(book: ListBook, { name, site }: ListClaim, date: number | null): Effect | null {
  const bare = withoutWww(name);
  if (!bare) return null;
  const beside = heldBy(book, bare);
  if (includesSite(beside, site)) return UNCHANGED;
  return beside.length > 0 || date === null && book.hasSignedRemoval(bare)
    ? ignored(
      "www_name",
      `${name} has another destination than ${bare}, which answers for it. ` +
        `To add it all the same: i2pbook add ${name} ${labelOf(site)}`,
    )
    : null;
}

/**
 * Why a feed cannot give the name to this site, or null if it can. `held` is the name's current
 * target, if any. `date` is the signed line's date, and null for an undated or plain line.
 */
export function refusalOf(
  book: ListBook,
  claim: ListClaim,
  held: Guarded | undefined,
  date: number | null,
): Effect | null {
  const { name, site } = claim;
  const removal = book.removalOf(name, site);
  if (removal && (removal === "user" || date === null || date <= removal.signed)) {
    return removedBefore(name);
  }
  const www = wwwRule(book, claim, date);
  if (www) return www;
  if (held) return conflict(book, claim, held);
  // An open conflict stays open even if the name is free by now. Otherwise a second import of the
  // same list would add the name.
  const state = book.claimState(claim);
  if (state === "unknown") return null;
  return state === "open" ? { kind: "conflicts", name } : { kind: "ignored" };
}

/** A line of a feed, or of any hosts.txt. */
export function applyFeedEntry(book: ListBook, item: EntryItem, site: SiteAddress): Effect {
  const name = item.name!;
  const claim = { name, action: "add", site };
  const held = heldBy(book, name);
  if (includesSite(held, site)) return confirm(book, held, claim);
  const refusal = refusalOf(book, claim, held[0], null);
  if (refusal) return refusal;
  book.add(site, { name, note: item.note });
  return { kind: "added", name };
}

/**
 * Applies an entry of another address book, such as an export, without the rules for feeds: it is
 * refused only if this book has the name for another site. `follows` says that the previous entry
 * was accepted, for the same name and book, so that this entry may be a further target.
 */
export function applyBookEntry(
  book: ListBook,
  item: EntryItem,
  site: SiteAddress,
  { follows }: { follows: boolean },
): Effect {
  const name = item.name!;
  const claim = { name, action: "add", site };
  const { open, guarded } = book.targetsOf(name);
  const pinned = guarded.filter((target) => target.book === book.book);
  const held = [...open, ...pinned];
  const mayRecur = item.rules === "several";
  if (includesSite(held, site)) {
    const effect = confirm(book, held, claim);
    return follows && mayRecur && effect === UNCHANGED ? { kind: "further" } : effect;
  }
  const isNew = open.length > 0 && book.isNew(open[0]);
  const isFurther = mayRecur && pinned.length === 0 && (follows || isNew);
  if (held.length > 0 && !isFurther) return conflict(book, claim, held[0]);
  const { source, added, modified, note } = item;
  book.add(site, { name, position: positionBeside(open, "last"), source, added, modified, note });
  return { kind: open.length === 0 ? "added" : isNew ? "further" : "changed", name };
}
