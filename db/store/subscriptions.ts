/** The `subscriptions` table, and `fetches` with each feed's last result. */
import { sameFeed } from "../../lib/address/feed_url.ts";
import type { Connection } from "./connection.ts";
import type { Step } from "./step.ts";
import type { Bit } from "./tables.ts";

/** The HTTP validators of a feed's last download, which let its server answer "not modified". */
export interface Validators {
  readonly etag: string | null;
  readonly lastModified: string | null;
}

export interface FeedRow extends Validators {
  readonly url: string;
  readonly clearnet: Bit;
  readonly added: number;
  readonly checked: number | null;
  /** In JSON. */
  readonly result: string | null;
}

/** In the order of subscribing. */
export function feedRows(db: Connection): FeedRow[] {
  return db.all(
    `SELECT url, clearnet, s.time AS added, etag, last_modified AS lastModified,
       f.time AS checked, result
     FROM subscriptions s LEFT JOIN fetches f USING (url) WHERE died IS NULL ORDER BY s.time, id`,
  );
}

export function isSubscribed(db: Connection, url: string): boolean {
  return db.has("SELECT 1 FROM subscriptions WHERE url = ? AND died IS NULL", url);
}

/** The URL under which the feed is subscribed to, or else the one given. */
export function storedUrl(db: Connection, url: string): string {
  const urls = db.column<string>("SELECT url FROM subscriptions WHERE died IS NULL");
  return urls.includes(url) ? url : urls.find((stored) => sameFeed(stored, url)) ?? url;
}

/** Stores a subscription, or changes whether it may leave I2P. */
export function saveSubscription(
  step: Step,
  { url, clearnet, time = step.time }: { url: string; clearnet: boolean; time?: number },
): void {
  const known = step.db.row<{ clearnet: Bit; time: number }>(
    "SELECT clearnet, time FROM subscriptions WHERE url = ? AND died IS NULL",
    url,
  );
  if (known?.clearnet === Number(clearnet)) return;
  endSubscription(step, url);
  step.insert("subscriptions", { url, clearnet: Number(clearnet), time: known?.time ?? time });
}

export function endSubscription(step: Step, url: string): void {
  step.end("subscriptions", "url = ?", url);
}

/** Stores the result of a fetch. Without `validators`, those of the last complete download stay. */
export function recordFetch(
  step: Step,
  url: string,
  result: object,
  validators?: Validators,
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

/**
 * Makes the next update download every feed in full. Call it whenever something is taken out of the
 * book, or a feed would answer "not modified" and never send that entry again.
 */
export function forgetValidators(db: Connection): void {
  db.run("UPDATE fetches SET etag = NULL, last_modified = NULL");
}
