/** The user's verdict on a conflict. */
import { parseAddress } from "../../lib/address/address.ts";
import { NO_CREDENTIALS } from "../../lib/address/credentials.ts";
import { sameSite, siteOf } from "../../lib/address/site.ts";
import { refused } from "../../lib/errors.ts";
import { REMOVALS } from "../../lib/formats/feed_line.ts";
import { type Conflict, listConflicts } from "../read/conflicts.ts";
import { endConflict, markDismissed } from "../store/conflicts.ts";
import { endLooseMappings, saveMapping } from "../store/mappings.ts";
import type { Step } from "../store/step.ts";
import { targetsIn } from "../store/targets.ts";
import { afterUserEdit, removeForGood, replaceForGood } from "./decisions.ts";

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
  const site = siteOf(address);
  // In `router`, the claim would stay hidden behind the user's own entry.
  const isHidden = conflict.book === "router" && targetsIn(step, name, "local").length > 0;
  const book = isHidden ? "local" : conflict.book;

  step.source = conflict.source;
  endConflict(step, id);
  if (REMOVALS.includes(conflict.action)) {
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
  endLooseMappings(step);
  return conflict;
}

export function dismissConflict(step: Step, id: number): Conflict {
  const conflict = find(step, id);
  if (conflict.dismissed) return conflict;
  return { ...conflict, id: markDismissed(step, id), dismissed: true };
}
