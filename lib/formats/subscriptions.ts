/** The routers' lists of feeds. */
import { splitFeedUrls } from "../address/feed_url.ts";
import { type Lines, lineTooLong, type ListLine } from "./list_item.ts";

function feedsOn(line: number, text: string): ListLine[] {
  return splitFeedUrls(text).map((url) => ({ line, item: { type: "subscription", url } }));
}

function withoutComment(text: string): string {
  return text.replace(/#.*|^\s*;.*/s, "").trim();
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
  let section = "";
  return text.split(/\r\n?|\n/).map(withoutComment).flatMap((line, at) => {
    if (line.startsWith("[")) section = `${line.slice(1, -1).trim()}.`;
    const mark = line.indexOf("=");
    const isFeeds = mark > 0 &&
      section + line.slice(0, mark).trim() === "addressbook.subscriptions";
    return isFeeds ? feedsOn(at + 1, line.slice(mark + 1)) : [];
  });
}
