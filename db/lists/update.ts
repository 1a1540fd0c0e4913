/** Applies downloaded feeds, all in one step. */
import type { Chunks } from "../../lib/encoding/chunks.ts";
import { attempt, I2pError, report } from "../../lib/errors.ts";
import { readFeed } from "../../lib/formats/list.ts";
import { describeCounts, Importer, type Problem } from "./import.ts";
import type { Step } from "../store/step.ts";
import { type FeedResult, isSubscribed, recordFetch } from "../store/subscriptions.ts";

/** A feed's whole body, which may be gzipped. */
export interface FeedBody {
  readonly chunks: Chunks;
  readonly etag: string | null;
  readonly lastModified: string | null;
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

export function applyDownloads(step: Step, downloads: readonly FeedDownload[]): FeedUpdate[] {
  const details: string[] = [];
  const wanted = downloads.filter(({ url }) => isSubscribed(step.db, url));
  const updates = wanted.map(({ url, body }): FeedUpdate => {
    const finish = (result: FeedResult, whole?: FeedBody): FeedUpdate => {
      recordFetch(step, url, result, whole);
      return { url, ...result, problems: [], warnings: [] };
    };
    if (body === null) return finish({ status: "unchanged" });
    if (body instanceof I2pError) return finish({ status: "failed", error: report(body) });
    step.source = url;
    const outcome = attempt(() =>
      step.db.savepoint(() => {
        const importer = new Importer(step, { book: "router" });
        importer.read({ list: readFeed(body.chunks) });
        // Some feeds send only what is newer than the ETag, which may be nothing.
        return importer.finish(true);
      })
    );
    if (outcome instanceof I2pError) return finish({ status: "failed", error: report(outcome) });
    const { problems, warnings, ...counts } = outcome;
    details.push(`${url}: ${describeCounts(counts)}`);
    return { ...finish({ status: "updated", ...counts }, body), problems, warnings };
  });
  step.detail = details.join("; ");
  return updates;
}

export function describeFeedResult(result: FeedResult): string {
  if (result.error) return `failed: ${result.error.message}`;
  return result.status === "unchanged" ? "not modified" : describeCounts(result);
}
