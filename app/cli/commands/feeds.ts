/** `subscribe`, `unsubscribe`, `feeds` and `update`. */
import { pathToFileURL } from "node:url";
import { describeFeedResult, describeKept, linesRead } from "../../../db/mod.ts";
import { parseFeedUrl, splitFeedUrls } from "../../../lib/address/feed_url.ts";
import { type SuggestedFeed, suggestedFeeds } from "../../../lib/address/registries.ts";
import { counted } from "../../../lib/encoding/text.ts";
import { shortTime } from "../../../lib/time.ts";
import { advised, forCommand } from "../../advice.ts";
import { fileInfo } from "../../files/input.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import { DURATION, LOGIN_FLAGS, PORT_FLAGS, PROXY } from "../flags.ts";
import type { Output } from "../print/output.ts";
import { routerSettings } from "../resolved_settings.ts";
import { printProblems } from "./transfer.ts";

function urlOf(given: string): string {
  if (fileInfo(given)?.isFile) return pathToFileURL(given).href;
  return suggestedFeeds([]).find(({ name }) => name === given)?.url ?? given;
}

const subscribe = command({
  usage: "subscribe <url>",
  summary: "subscribe to a feed of names",
  details: "Nothing is subscribed by default. A feed can name any site as it likes, so choose " +
    "with care. `i2pbook feeds --suggested` lists some.",
  flags: { clearnet: { help: "allow a feed outside I2P, which then sees your IP address" } },
  examples: ["subscribe notbob.i2p", "subscribe http://example.i2p/hosts.txt"],
  run({ out, bookPath }, [url], flags) {
    using book = openBook({ out, bookPath });
    const urls = splitFeedUrls(urlOf(url));
    // Every URL is checked before any is subscribed to, so that a bad URL changes nothing.
    for (const one of urls) parseFeedUrl(one, flags.clearnet ?? false);
    for (const one of urls.length > 0 ? urls : [url]) {
      const result = book.subscribe(one, flags);
      out.result(result, `${result.isNew ? "Subscribed" : "Already subscribed"} to ${result.url}`);
    }
    out.hint("Fetch it with `i2pbook update`.");
  },
});

const unsubscribe = command({
  usage: "unsubscribe <url>",
  summary: "end a subscription",
  flags: { removeNames: { help: "also remove the names that it brought" } },
  examples: ["unsubscribe http://reg.i2p/hosts.txt --remove-names"],
  run({ out, bookPath }, [url], flags) {
    using book = openBook({ out, bookPath });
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
  },
});

const NO_FEEDS = "There are no subscriptions. `i2pbook feeds --suggested` lists some feeds.";

function printSuggested(out: Output, feeds: readonly SuggestedFeed[]): void {
  for (const feed of feeds) {
    out.result(feed, () => {
      out.line(`${feed.name}${feed.subscribed ? " (subscribed)" : ""}: ${feed.about}`, "bold");
      out.line(`  ${feed.url}`);
    });
  }
  out.hint("`i2pbook subscribe NAME` follows one, and `i2pbook update` fetches it.");
}

const feeds = command({
  usage: "feeds",
  summary: "list the subscriptions, with each one's last result",
  flags: { suggested: { help: "list the well-known feeds that you could subscribe to" } },
  examples: ["feeds", "feeds --suggested"],
  run({ out, bookPath }, _, { suggested }) {
    using book = openBook({ out, bookPath });
    if (suggested) return printSuggested(out, suggestedFeeds(book.feeds()));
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
            result ? describeFeedResult(result, forCommand) : "",
          ]),
      );
    }
    if (all.length === 0) out.hint(NO_FEEDS);
    else if (!out.json) out.table(rows, { heading: true });
  },
});

const update = command({
  usage: "update [url...]",
  summary: "fetch the feeds through the router's proxy, and apply them",
  flags: {
    proxy: PROXY,
    timeout: { ...DURATION, help: "how long each feed may take (default 5m)" },
    ...PORT_FLAGS,
    ...LOGIN_FLAGS,
  },
  examples: ["update"],
  async run({ out, bookPath }, urls, flags) {
    const router = routerSettings(bookPath, flags);
    const { updateFeeds } = await import("../../router/update_feeds.ts");
    using book = openBook({ out, bookPath });
    const updates = await updateFeeds(book, {
      ...router,
      urls: urls.length > 0 ? urls.map(urlOf) : undefined,
      onFetch: (url) => out.hint(`Fetching ${url}`),
      onProgress: (_, lines) => out.progress(linesRead(lines)),
    });
    for (const one of updates) {
      printProblems(out, one);
      out.result(
        { ...one, ...one.error && { error: advised(one.error) } },
        () => out.line(`${one.url}: ${describeFeedResult(one, forCommand)}`, one.error && "red"),
      );
      if (one.error) out.raise({ kind: "environment" });
    }
    if (updates.length === 0) out.hint(NO_FEEDS);
    if (updates.some((one) => one.conflicts)) {
      out.hint("See the conflicts with `i2pbook conflicts`.");
    }
  },
});

export default [subscribe, unsubscribe, feeds, update];
