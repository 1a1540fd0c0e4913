/** `subscribe`, `unsubscribe`, `feeds` and `update`. */
import { pathToFileURL } from "node:url";
import { AddressBook, describeFeedResult, describeKept, linesRead } from "../../../db/mod.ts";
import { parseFeedUrl, splitFeedUrls } from "../../../lib/address/feed_url.ts";
import { counted } from "../../../lib/encoding/text.ts";
import { parseDuration, shortTime } from "../../../lib/time.ts";
import { fileInfo } from "../../files/input.ts";
import type { Context, RouterFlags } from "../context.ts";
import { readLogin } from "../router_flags.ts";
import { printProblems } from "./transfer.ts";

function urlOf(given: string): string {
  return fileInfo(given)?.isFile ? pathToFileURL(given).href : given;
}

export function subscribe(
  { out, bookPath }: Context,
  [url]: string[],
  flags: { clearnet?: boolean },
): void {
  using book = AddressBook.open(bookPath);
  const urls = splitFeedUrls(urlOf(url));
  // Checked first, so that a bad one leaves none of the list subscribed to.
  for (const one of urls) parseFeedUrl(one, flags.clearnet ?? false);
  for (const one of urls.length > 0 ? urls : [url]) {
    const result = book.subscribe(one, flags);
    out.result(result, `${result.isNew ? "Subscribed" : "Already subscribed"} to ${result.url}`);
  }
  out.hint("Fetch it with `i2pbook update`.");
}

export function unsubscribe(
  { out, bookPath }: Context,
  [url]: string[],
  flags: { removeNames?: boolean },
): void {
  using book = AddressBook.open(bookPath);
  const result = book.unsubscribe(urlOf(url), flags);
  if (result.removed === undefined) {
    out.result(result, `Unsubscribed from ${result.url}`);
    return out.hint("Its names stay in the book. --remove-names takes them out.");
  }
  out.result(
    result,
    `Unsubscribed from ${result.url}, and removed ${counted(result.removed, "name")}.`,
  );
  if (result.kept && !out.json) out.line(describeKept(result.kept));
  out.hint("Those that another feed lists come back with its next update.");
}

const NO_FEEDS = "There are no subscriptions. `i2pbook subscribe --help` names the usual feeds.";

export function feeds({ out, bookPath }: Context): void {
  using book = AddressBook.open(bookPath);
  const rows = [["FEED", "LAST TRIED", "RESULT"]];
  const all = book.feeds();
  for (const feed of all) {
    const { url, clearnet, checked, result } = feed;
    const tried = checked ? shortTime(checked) : "never";
    out.result(
      feed,
      () =>
        rows.push([
          clearnet ? `${url} (clearnet)` : url,
          tried,
          result ? describeFeedResult(result) : "",
        ]),
    );
  }
  if (all.length === 0) out.hint(NO_FEEDS);
  else if (!out.json) out.table(rows, { heading: true });
}

export async function update(
  { out, bookPath }: Context,
  urls: string[],
  flags: RouterFlags & { proxy?: string },
): Promise<void> {
  const { updateFeeds } = await import("../../router/update_feeds.ts");
  using book = AddressBook.open(bookPath);
  const updates = await updateFeeds(book, {
    proxy: flags.proxy,
    sam: flags.sam,
    i2cp: flags.i2cp,
    login: readLogin(flags),
    timeout: flags.timeout === undefined ? undefined : parseDuration(flags.timeout),
    urls: urls.length > 0 ? urls.map(urlOf) : undefined,
    onFetch: (url) => out.hint(`Fetching ${url}`),
    onProgress: (_, lines) => out.progress(linesRead(lines)),
  });
  for (const one of updates) {
    printProblems(out, one);
    out.result(one, () => out.line(`${one.url}: ${describeFeedResult(one)}`, one.error && "red"));
    if (one.error) out.raise({ kind: "environment" });
  }
  if (updates.length === 0) out.hint(NO_FEEDS);
  if (updates.some((one) => one.conflicts)) out.hint("See the conflicts with `i2pbook conflicts`.");
}
