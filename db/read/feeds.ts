/** Reads the subscriptions in the form that the public API returns. */
import type { ErrorReport } from "../../lib/errors.ts";
import type { ImportCounts } from "../../lib/formats/import_counts.ts";
import { isoTime } from "../../lib/time.ts";
import type { Connection } from "../store/connection.ts";
import { feedRows } from "../store/subscriptions.ts";

/** How the last fetch of a feed went. */
export interface FeedResult extends Partial<ImportCounts> {
  readonly status: "updated" | "unchanged" | "failed";
  readonly error?: ErrorReport;
}

/** A subscription. */
export interface Feed {
  readonly url: string;
  /** Whether it may be fetched from outside I2P, or redirect there. */
  readonly clearnet: boolean;
  readonly added: string;
  readonly etag: string | null;
  readonly lastModified: string | null;
  /** When it was last tried, and with what result. */
  readonly checked: string | null;
  readonly result: FeedResult | null;
}

/**
 * The feeds in the order in which the user subscribed, which is also the order in which they are
 * applied.
 */
export function listFeeds(db: Connection): Feed[] {
  return feedRows(db).map(({ url, clearnet, added, etag, lastModified, checked, result }) => ({
    url,
    clearnet: clearnet === 1,
    added: isoTime(added),
    etag,
    lastModified,
    checked: checked === null ? null : isoTime(checked),
    result: result === null ? null : JSON.parse(result),
  }));
}
