/** The user's `subscribe` and `unsubscribe`. */
import { parseFeedUrl, splitFeedUrls } from "../../lib/address/feed_url.ts";
import { badInput, refused } from "../../lib/errors.ts";
import { endOpenClaimsFrom } from "../store/conflicts.ts";
import { endLine, linesFrom } from "../store/lines.ts";
import { endRemovalsFrom } from "../store/removals.ts";
import type { Step } from "../store/step.ts";
import {
  endSubscription,
  forgetValidators,
  isSubscribed,
  saveSubscription,
  storedUrl,
} from "../store/subscriptions.ts";
import { endTarget, targetsFrom, targetsIn } from "../store/targets.ts";
import { freeName } from "./decisions.ts";

export function subscribe(
  step: Step,
  text: string,
  { clearnet = false }: { clearnet?: boolean },
): { url: string; isNew: boolean } {
  if (splitFeedUrls(text).length > 1) {
    throw badInput("bad_url", "these are several URLs: subscribe to one at a time");
  }
  const url = step.detail = storedUrl(step.db, parseFeedUrl(text, clearnet));
  const isNew = !isSubscribed(step.db, url);
  saveSubscription(step, { url, clearnet });
  return { url, isNew };
}

/** Takes out all that a feed brought, but for names that the user has pinned. Gives their number. */
function removeBrought(step: Step, url: string): number {
  const isPinned = (name: string) => targetsIn(step, name, "router").some((one) => one.pinned);
  const targets = targetsFrom(step, url).filter(({ name }) => !isPinned(name!));
  const lines = linesFrom(step, url).filter(({ outcome }) => outcome !== "overruled");
  for (const target of targets) endTarget(step, target);
  for (const line of lines) endLine(step, line);
  endRemovalsFrom(step, url);
  endOpenClaimsFrom(step, url);
  for (const name of new Set([...targets, ...lines].map((row) => row.name))) {
    if (name) freeName(step, name, "router");
  }
  forgetValidators(step.db);
  return new Set(targets.map((target) => target.name)).size;
}

/** A feed's names can also be removed when its subscription has ended before. */
export function unsubscribe(
  step: Step,
  text: string,
  { removeNames = false }: { removeNames?: boolean },
): { url: string; removed?: number } {
  const url = step.detail = storedUrl(step.db, parseFeedUrl(text, true));
  endSubscription(step, url);
  const removed = removeNames ? removeBrought(step, url) : null;
  if (step.changes === 0) throw refused("not_found", `there is no subscription to ${url}`);
  if (removed === null) return { url };
  step.detail = `${url}: ${removed} removed`;
  return { url, removed };
}
