/** The routers' lists of feeds. */
import { splitFeedUrls } from "../address/feed_url.ts";
import { type Lines, lineTooLong, type ListLine } from "./list_item.ts";
import { readConfigLines, withoutComment } from "./router_config.ts";

/** A line that is only a URL, or the first of several. */
const URL_LINE = /^https?:\/\/(?!\S*i2paddresshelper=)\S+(\s+#|$|(?<=,)\s)/i;

/** Nearly every feed's URL has one of these in it. */
export const LIKE_A_FEED = /(?<!g)hosts|feed|export|(?<!robots)\.txt\b/i;

/** Whether a list of feeds could have the line. Without "http://", it must look like a feed. */
export function isUrlLine(line: string): boolean {
  const lacksScheme = /^[\w.-]{1,99}\.i2p\//i.test(line) && LIKE_A_FEED.test(line);
  return URL_LINE.test(lacksScheme ? `http://${line}` : line);
}

function feedsOn(line: number, text: string): ListLine[] {
  return splitFeedUrls(text).map((url) => ({ line, item: { type: "subscription", url } }));
}

/** subscriptions.txt: a URL on each line, or several with commas between. */
export function* readSubscriptions(lines: Lines): Iterable<ListLine> {
  let line = 0;
  for (const text of lines) {
    line++;
    if (text === null) yield { line, item: lineTooLong() };
    else yield* feedsOn(line, withoutComment(text));
  }
}

/** The option `addressbook.subscriptions` of an i2pd.conf, in its section or by its full name. */
export function readI2pdConfFeeds(text: string): ListLine[] {
  return readConfigLines(text).filter(({ key }) => key === "addressbook.subscriptions")
    .flatMap(({ line, value }) => feedsOn(line, value));
}
