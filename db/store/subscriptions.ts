import { isI2pUrl, parseFeedUrl } from "../../lib/address/feed_url.ts";
import { type ErrorReport, refused } from "../../lib/errors.ts";
import { isoTime } from "../../lib/time.ts";
import type { Connection } from "./connection.ts";
import type { ImportCounts } from "../lists/import.ts";
import type { Step } from "./step.ts";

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

type Text = string | null;
type Row = [string, number, number, etag: Text, modified: Text, time: number | null, result: Text];

/** In the order in which they are applied, which is that of subscribing. */
export function listFeeds(db: Connection): Feed[] {
  return db.all<Row>(
    `SELECT url, clearnet, s.time, etag, last_modified, f.time, result
     FROM subscriptions s LEFT JOIN fetches f USING (url) WHERE died IS NULL ORDER BY s.time, id`,
  ).map(([url, clearnet, added, etag, lastModified, time, result]) => ({
    url,
    clearnet: clearnet === 1,
    added: isoTime(added),
    etag,
    lastModified,
    checked: time === null ? null : isoTime(time),
    result: result === null ? null : JSON.parse(result),
  }));
}

export function subscribe(
  step: Step,
  text: string,
  clearnet: boolean,
  time: number = step.time,
): { url: string; isNew: boolean } {
  const url = parseFeedUrl(text, clearnet);
  const known = step.db.row<[clearnet: number, time: number]>(
    "SELECT clearnet, time FROM subscriptions WHERE url = ? AND died IS NULL",
    url,
  );
  if (known?.[0] !== Number(clearnet)) {
    step.end("subscriptions", "url = ?", url);
    step.insert("subscriptions", { url, clearnet: Number(clearnet), time: known?.[1] ?? time });
  }
  return { url, isNew: !known };
}

/** Subscribes for a list. It changes no subscription, and lets none inside I2P redirect out. */
export function subscribeListed(
  step: Step,
  text: string,
  clearnet: boolean,
  time?: number,
): boolean {
  const url = parseFeedUrl(text, true);
  if (isSubscribed(step.db, url)) return false;
  const outside = !url.startsWith("file:") && !isI2pUrl(new URL(url));
  return subscribe(step, url, clearnet && outside, time).isNew;
}

export function isSubscribed(db: Connection, url: string): boolean {
  return db.value("SELECT 1 FROM subscriptions WHERE url = ? AND died IS NULL", url) === 1;
}

export function unsubscribe(step: Step, text: string): string {
  const url = parseFeedUrl(text, true);
  if (!isSubscribed(step.db, url)) throw refused("not_found", `there is no subscription to ${url}`);
  step.end("subscriptions", "url = ?", url);
  return url;
}

/** Without `validators` those of the last whole download stay. */
export function recordFetch(
  step: Step,
  url: string,
  result: FeedResult,
  validators?: { readonly etag: Text; readonly lastModified: Text },
): void {
  step.db.run(
    `INSERT INTO fetches (url, time, result) VALUES (?1, ?2, ?3)
     ON CONFLICT DO UPDATE SET time = ?2, result = ?3`,
    url,
    step.time,
    JSON.stringify(result),
  );
  if (!validators) return;
  const sql = "UPDATE fetches SET etag = ?, last_modified = ? WHERE url = ?";
  step.db.run(sql, validators.etag, validators.lastModified, url);
}
