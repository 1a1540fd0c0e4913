/** Applies downloaded feeds, all in one step. A feed can write only to the `router` book. */
import { siteOf } from "../../lib/address/site.ts";
import type { Chunks } from "../../lib/encoding/chunks.ts";
import { attempt, type ErrorReport, I2pError, report } from "../../lib/errors.ts";
import { describeCounts } from "../../lib/formats/import_counts.ts";
import { readFeed } from "../../lib/formats/list.ts";
import type { FeedItem } from "../../lib/formats/list_item.ts";
import type { FeedResult } from "../read/feeds.ts";
import type { Step } from "../store/step.ts";
import { isSubscribed, recordFetch, type Validators } from "../store/subscriptions.ts";
import { applyFeedEntry, type Effect } from "./entry_rules.ts";
import { type ImportReport, type Problem, Tally } from "./import_report.ts";
import { applyLine } from "./line_rules.ts";
import { ListBook } from "./list_book.ts";

/** A feed's whole body, which may be gzipped. */
export interface FeedBody extends Validators {
  readonly chunks: Chunks;
  /** Called now and then with the number of lines read. */
  readonly onProgress?: (lines: number) => void;
}

/** What came of fetching a feed: its body, null if it has not changed, or the failure. */
export interface FeedDownload {
  readonly url: string;
  readonly body: FeedBody | null | I2pError;
}

/** What an update did with one feed. */
export interface FeedUpdate extends FeedResult {
  readonly url: string;
  readonly problems: readonly Problem[];
  readonly warnings: readonly Problem[];
}

function applyFeedItem(book: ListBook, item: FeedItem): Effect {
  return item.type === "signed"
    ? applyLine(book, item)
    : applyFeedEntry(book, item, siteOf(item.address));
}

function applyFeed(step: Step, { chunks, onProgress }: FeedBody): ImportReport {
  const book = new ListBook(step, "router");
  const disclosed: ErrorReport[] = [];
  step.guard.allowAll((warning) => disclosed.push(warning));
  const tally = new Tally({ onProgress });
  tally.givesUpOnJunk = true;
  tally.read(readFeed(chunks).lines, (item) => {
    const effect = applyFeedItem(book, item);
    const [warning] = disclosed.splice(0);
    return warning ? { ...effect, warning } : effect;
  });
  // Some feeds send only what is newer than the ETag, which may be nothing.
  return tally.finish({ mayBeEmpty: true });
}

function applyDownload(step: Step, { url, body }: FeedDownload): FeedUpdate {
  const finish = (result: FeedResult, validators?: Validators): FeedUpdate => {
    recordFetch(step, url, result, validators);
    return { url, ...result, problems: [], warnings: [] };
  };
  if (body === null) return finish({ status: "unchanged" });
  if (body instanceof I2pError) return finish({ status: "failed", error: report(body) });
  step.source = url;
  const outcome = attempt(() => step.allOrNothing(() => applyFeed(step, body)));
  if (outcome instanceof I2pError) return finish({ status: "failed", error: report(outcome) });
  const { problems, warnings, ...counts } = outcome;
  return { ...finish({ status: "updated", ...counts }, body), problems, warnings };
}

/** The update's warnings for the private names that it has published. */
export function disclosuresOf({ warnings }: FeedUpdate): Problem[] {
  return warnings.filter(({ code }) => code === "made_public");
}

export function applyDownloads(step: Step, downloads: readonly FeedDownload[]): FeedUpdate[] {
  const updates = downloads.filter(({ url }) => isSubscribed(step.db, url))
    .map((download) => applyDownload(step, download));
  // Nobody watches a scheduled update, so the history must say which private names it published.
  step.detail = updates.filter(({ status }) => status === "updated").flatMap((update) => [
    `${update.url}: ${describeCounts(update)}`,
    ...disclosuresOf(update).map(({ message }) => message),
  ]).join("; ");
  return updates;
}

export function describeFeedResult(
  result: FeedResult,
  word: (error: ErrorReport) => string,
): string {
  if (result.error) return `failed: ${word(result.error)}`;
  return result.status === "unchanged" ? "not modified" : describeCounts(result);
}
