/** The user's verdict on a conflict. */
import { parseAddress } from "../../lib/address/address.ts";
import { NO_CREDENTIALS } from "../../lib/address/credentials.ts";
import { sameSite, siteOf } from "../../lib/address/site.ts";
import { someOf } from "../../lib/encoding/text.ts";
import { refused } from "../../lib/errors.ts";
import { REMOVALS } from "../../lib/formats/feed_line.ts";
import { type Conflict, listConflicts } from "../read/conflicts.ts";
import { endConflict, markDismissed } from "../store/conflicts.ts";
import { endLooseMappings, saveMapping } from "../store/mappings.ts";
import type { Step } from "../store/step.ts";
import { targetsIn } from "../store/targets.ts";
import { afterUserEdit, removeForGood, replaceForGood } from "./decisions.ts";

/** Reads all the conflicts before any is settled, as settling one conflict may end another. */
function findAll(step: Step, ids: readonly number[] | "all"): Conflict[] {
  const conflicts = ids === "all" ? listConflicts(step.db) : [...new Set(ids)].map((id) => {
    const [conflict] = listConflicts(step.db, { dismissed: true, after: id - 1, limit: 1 });
    if (conflict?.id !== id) throw refused("not_found", `there is no conflict ${id}`);
    return conflict;
  });
  step.detail = someOf([...new Set(conflicts.map(({ name }) => name))]);
  return conflicts;
}

function accept(step: Step, conflict: Conflict): Conflict {
  const { id, name, claim } = conflict;
  const address = parseAddress(claim.destination ?? claim.address);
  const site = siteOf(address);
  // In `router`, the claim would stay hidden behind the user's own entry.
  const isHidden = conflict.book === "router" && targetsIn(step, name, "local").length > 0;
  const book = isHidden ? "local" : conflict.book;

  step.source = conflict.source;
  endConflict(step, id);
  const isRemoval = REMOVALS.includes(conflict.action);
  // Accepting may publish a private name, with a warning: the user saw the name and the book in the
  // conflict, and the claim came from a public list.
  const warnings = isRemoval || book === "private" ? [] : step.guard.allow(name, site);
  if (isRemoval) {
    for (const target of targetsIn(step, name, book)) {
      if (sameSite(target, site)) removeForGood(step, target);
    }
  } else {
    replaceForGood(step, site, { name, book });
    if (address.kind === "b33" && book !== "router") {
      saveMapping(step, { b33: address.b33, ...NO_CREDENTIALS, destination: null }, "stored");
    }
  }
  afterUserEdit(step, name, book);
  return warnings.length > 0 ? { ...conflict, warnings } : conflict;
}

export function acceptConflicts(step: Step, ids: readonly number[]): Conflict[] {
  const conflicts = findAll(step, ids);
  for (const [name, claims] of Map.groupBy(conflicts, ({ name }) => name)) {
    if (claims.length === 1) continue;
    const which = claims.map(({ id }) => id).join(" and ");
    throw refused("rival_claims", `conflicts ${which} are claims on one name, ${name}: accept one`);
  }
  const accepted = conflicts.map((conflict) => accept(step, conflict));
  endLooseMappings(step);
  return accepted;
}

export function dismissConflicts(step: Step, ids: readonly number[] | "all"): Conflict[] {
  return findAll(step, ids).map((conflict) =>
    conflict.dismissed
      ? conflict
      : { ...conflict, id: markDismissed(step, conflict.id), dismissed: true }
  );
}

export function describeSettled(done: "Accepted" | "Dismissed", conflicts: Conflict[]): string {
  const names = someOf(conflicts.map(({ name }) => name));
  if (conflicts.length === 0) return "There are no conflicts.";
  return `${done} the ${conflicts.length === 1 ? "claim" : "claims"} on ${names}.`;
}
