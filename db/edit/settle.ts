/** The user's verdict on a conflict. */
import { parseAddress } from "../../lib/address/address.ts";
import { bookNumber } from "../../lib/books.ts";
import { refused } from "../../lib/errors.ts";
import { REMOVALS } from "../../lib/formats/feed_line.ts";
import { type Conflict, listConflicts } from "../store/conflicts.ts";
import { afterUserEdit, replaceTargets } from "./names.ts";
import { NO_CREDENTIALS, saveSite } from "../store/mappings.ts";
import { pointerOf, sameSite } from "../../lib/address/site.ts";
import { LOCAL, ROUTER } from "../store/migrations.ts";
import type { Step } from "../store/step.ts";
import { dropTarget, targetsOf } from "../store/targets.ts";

function find(step: Step, id: number): Conflict {
  const [conflict] = listConflicts(step.db, { dismissed: true, after: id - 1, limit: 1 });
  if (conflict?.id !== id) throw refused("not_found", `there is no conflict ${id}`);
  step.detail = conflict.name;
  return conflict;
}

export function acceptConflict(step: Step, id: number): Conflict {
  const conflict = find(step, id);
  const { name, claim } = conflict;
  const address = parseAddress(claim.destination ?? claim.address);
  const pointer = pointerOf(address);
  const targets = targetsOf(step, name);
  let book = bookNumber(conflict.book);
  // In `router`, the claim would stay hidden behind the user's own entry.
  if (book === ROUTER && targets.some((target) => target.book === LOCAL)) book = LOCAL;
  const own = targets.filter((target) => target.book === book);

  step.source = conflict.source;
  step.end("conflicts", "id = ?", id);
  if (REMOVALS.includes(conflict.action)) {
    for (const target of own) if (sameSite(target, pointer)) dropTarget(step, target, null);
  } else {
    replaceTargets(step, own, pointer, { name, book }, null);
    if (address.kind === "b33" && book !== ROUTER) {
      saveSite(step, { b33: address.b33, ...NO_CREDENTIALS, destination: null }, false);
    }
  }
  afterUserEdit(step, name, book);
  return conflict;
}

export function dismissConflict(step: Step, id: number): Conflict {
  const conflict = find(step, id);
  if (conflict.dismissed) return conflict;
  step.end("conflicts", "id = ?", id);
  const columns =
    "book, name, action, claim, claim_destination, held_name, held, held_destination, source, time";
  const copy = step.db.value<number>(
    `INSERT INTO conflicts (born, dismissed, ${columns})
     SELECT ?, 1, ${columns} FROM conflicts WHERE id = ? RETURNING id`,
    step.id,
    id,
  )!;
  return { ...conflict, id: copy, dismissed: true };
}
