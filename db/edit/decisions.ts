/** How the user's changes to a name are made to last, whatever a list says afterwards. */
import { labelOf, type SiteAddress } from "../../lib/address/site.ts";
import type { Book } from "../../lib/books.ts";
import { type I2pError, refused } from "../../lib/errors.ts";
import { endClaimsFor, endOpenClaimsOn } from "../store/conflicts.ts";
import { endLine, insertLine, isInEffect, linesFor } from "../store/lines.ts";
import { noteRemoval } from "../store/removals.ts";
import type { Step } from "../store/step.ts";
import { forgetValidators } from "../store/subscriptions.ts";
import {
  endTarget,
  originOf,
  type Placing,
  replaceTargets,
  type Target,
  targetsOf,
} from "../store/targets.ts";

function noteUsersRemoval(step: Step, { book, name, b32, plainB33 }: Target): void {
  if (name) noteRemoval(step, { book, name, b32, plainB33, signed: null });
  if (book !== "private") forgetValidators(step.db);
}

/**
 * Ends a target and records that the user removed it, so that no feed gives the name that site
 * again.
 */
export function removeForGood(step: Step, target: Target): void {
  endTarget(step, target);
  noteUsersRemoval(step, target);
}

/**
 * Points a name to one site alone. The old targets are recorded as removed by the user, and in
 * `router` the new target is pinned, so that no list changes it back.
 */
export function replaceForGood(
  step: Step,
  site: SiteAddress,
  placing: Placing & { name: string },
): void {
  const lost = replaceTargets(step, site, { ...placing, pinned: placing.book === "router" });
  for (const target of lost) noteUsersRemoval(step, target);
}

/**
 * The name's targets in `private` if `book` is `private`, and otherwise in both `local` and
 * `router`.
 */
export function targetsBeside(step: Step, name: string, book: Book): Target[] {
  return targetsOf(step, name).filter((target) => originOf(target.book) === originOf(book));
}

/**
 * Updates a name's signed lines and conflicts after the user has edited the name in `book`.
 *
 * Lines that were in effect no longer describe the entry, so they are marked "overruled": they are
 * not published, and not applied again. Lines that ended in a conflict are forgotten, so that they
 * are judged anew when a list next has them. A conflict ends if the name is gone, or now points to
 * the site that claimed it.
 */
export function afterUserEdit(step: Step, name: string, book: Book): void {
  for (const line of linesFor(step, name, book)) {
    const isOverruled = line.book === book && isInEffect(line);
    if (isOverruled || line.outcome === "conflict") endLine(step, line);
    if (isOverruled) insertLine(step, { ...line, outcome: "overruled" });
  }
  const targets = targetsBeside(step, name, book);
  if (targets.length === 0) endOpenClaimsOn(step, name, book);
  for (const target of targets) if (target.book === book) endClaimsFor(step, name, book, target);
}

/**
 * Lets other lists claim a name that has lost all its targets by a revert or an unsubscribe, which
 * is no decision against the name. The signed lines and open conflicts that were recorded for the
 * name after step `since` are forgotten, so that they are judged anew at the next import or update.
 */
export function freeName(step: Step, name: string, book: Book, since = 0): void {
  if (targetsBeside(step, name, book).length > 0) return;
  for (const line of linesFor(step, name, book)) {
    const isSince = line.born > since && line.born < step.id;
    if (isSince && line.outcome !== "overruled") endLine(step, line);
  }
  endOpenClaimsOn(step, name, book, since);
}

export function nameTaken(target: Target): I2pError {
  return refused(
    "name_taken",
    `${target.name} is taken: in the ${target.book} book it points to ${labelOf(target)}`,
    "replace",
  );
}
