/** The user's `subscribe` and `unsubscribe`. */
import { parseFeedUrl, splitFeedUrls } from "../../lib/address/feed_url.ts";
import { someOf } from "../../lib/encoding/text.ts";
import { badInput, refused } from "../../lib/errors.ts";
import { endOpenClaimsFrom } from "../store/conflicts.ts";
import { endLine, linesFrom } from "../store/lines.ts";
import { endRemovalsFrom, wasTakenFromOtherName } from "../store/removals.ts";
import type { Step } from "../store/step.ts";
import {
  endSubscription,
  forgetValidators,
  isSubscribed,
  saveSubscription,
  storedUrl,
} from "../store/subscriptions.ts";
import { endTarget, type Target, targetsFrom, targetsIn } from "../store/targets.ts";
import { freeName } from "./decisions.ts";

export interface UnsubscribeResult {
  readonly url: string;
  /** With `removeNames`: how many names were removed. */
  readonly removed?: number;
  /**
   * With `removeNames`: the feed's names that stay because the user renamed, noted or pinned them.
   * Absent if there are none.
   */
  readonly kept?: readonly string[];
}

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

/** Whether the user has pinned the target, written its note or renamed it. */
function isUsersNow(step: Step, target: Target): boolean {
  // Only a note that the user wrote counts. A note that came with the feed leaves `modified` null.
  if (target.pinned || target.modified === null) return target.pinned;
  return target.note !== null || wasTakenFromOtherName(step.db, target.name!, target);
}

/**
 * Removes the targets, signed lines, removals and open conflicts that came from a feed. Names that
 * the user has renamed, noted or pinned stay.
 */
function removeBrought(step: Step, url: string): { removed: number; kept: string[] } {
  const brought = targetsFrom(step, url);
  const kept = [...new Set(brought.map(({ name }) => name!))]
    .filter((name) => targetsIn(step, name, "router").some((one) => isUsersNow(step, one)));
  const targets = brought.filter(({ name }) => !kept.includes(name!));
  const lines = linesFrom(step, url).filter(({ outcome }) => outcome !== "overruled");
  for (const target of targets) endTarget(step, target);
  for (const line of lines) endLine(step, line);
  endRemovalsFrom(step, url);
  endOpenClaimsFrom(step, url);
  for (const name of new Set([...targets, ...lines].map((row) => row.name))) {
    if (name) freeName(step, name, "router");
  }
  forgetValidators(step.db);
  return { removed: new Set(targets.map((target) => target.name)).size, kept: kept.sort() };
}

/**
 * Ends a subscription. `removeNames` also works for a feed whose subscription has already ended.
 */
export function unsubscribe(
  step: Step,
  text: string,
  { removeNames = false }: { removeNames?: boolean },
): UnsubscribeResult {
  const url = step.detail = storedUrl(step.db, parseFeedUrl(text, true));
  endSubscription(step, url);
  const names = removeNames ? removeBrought(step, url) : null;
  if (step.changes === 0) throw refused("not_found", `there is no subscription to ${url}`);
  if (names === null) return { url };
  const { removed, kept } = names;
  step.detail = `${url}: ${removed} removed`;
  return { url, removed, ...kept.length > 0 && { kept } };
}

/** What to tell the user of the names that have stayed. */
export function describeKept(kept: readonly string[]): string {
  return `Kept ${someOf(kept)}, which you have renamed, noted or pinned.`;
}
