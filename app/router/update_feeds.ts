import { fileURLToPath } from "node:url";
import pMap from "p-map";
import type { AddressBook, Feed, FeedBody, FeedUpdate } from "../../db/mod.ts";
import { parseFeedUrl, sameFeed } from "../../lib/address/feed_url.ts";
import { chunksOf } from "../../lib/encoding/chunks.ts";
import { attempt, failed, I2pError, messageOf, refused, reworded } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import { fileInfo, readSmallFile } from "../files/input.ts";
import { resolveRouter } from "./addresses.ts";
import { feedProxy, fetchFeed } from "./fetch_feed.ts";
import type { RouterLogin } from "./login.ts";
import { RouterNames } from "./router_names.ts";

export interface UpdateFeedsOptions {
  /** `HOST:PORT` of the router's HTTP proxy, by default 127.0.0.1:4444. */
  readonly proxy?: string;
  /**
   * `HOST:PORT` of its SAM or I2CP, which is asked whether it has a feed's name. With neither, the
   * usual ports are tried. Given `i2cp`, Java I2P is offered the secret and key of a feed's site.
   */
  readonly sam?: string;
  readonly i2cp?: string;
  readonly login?: RouterLogin;
  /** For each feed, in milliseconds. Five minutes by default. */
  readonly timeout?: number;
  /** Some of the subscriptions. All by default. */
  readonly urls?: readonly string[];
  readonly onFetch?: (url: string) => void;
  /** Called now and then, while a feed is applied, with the number of its lines read. */
  readonly onProgress?: (url: string, lines: number) => void;
  /** @deprecated It makes no difference: every list is read on one thread. */
  readonly parallel?: boolean;
}

const CONCURRENCY = 4;

function readFileFeed({ url }: Feed): FeedBody {
  const path = fileURLToPath(url);
  // Opening a pipe could wait for ever.
  if (!fileInfo(path)?.isFile) throw failed("feed_unreachable", `there is no file ${path}`);
  return {
    chunks: chunksOf(readSmallFile(path, LIMITS.feedBytes)),
    etag: null,
    lastModified: null,
  };
}

/**
 * If the feed's site needs a secret or a client key, adds the advice to give them to the router.
 */
function withAdvice(book: AddressBook, url: string, error: I2pError): I2pError {
  if (error.code !== "feed_status" && error.code !== "feed_timeout") return error;
  const answer = attempt(() => book.lookup(url));
  const [match] = answer instanceof I2pError ? [] : answer.matches;
  if (!match?.hasSecret && !match?.hasClientKey) return error;
  const advice = `If the router lacks this site's secret or key: i2pbook authorize ${
    new URL(url).hostname
  }`;
  return reworded(error, `${error.message}. ${advice}`);
}

/** `lookupFailure` is why the router could not be asked for a name, if it could not. */
function withLookupFailure(error: I2pError, lookupFailure: I2pError | null): I2pError {
  if (!lookupFailure || error.code !== "feed_status" && error.code !== "redirect_refused") {
    return error;
  }
  const advice = "The site may refuse to be asked by its address. For its name to be used, " +
    `the router must be asked first, but ${lookupFailure.message}`;
  return failed(
    error.code,
    `${error.message}. ${advice}`,
    lookupFailure.remedy ?? "router_address",
  );
}

/** Fetches the subscribed feeds, and applies them as one step. One that fails stops no other. */
export async function updateFeeds(
  book: AddressBook,
  options: UpdateFeedsOptions = {},
): Promise<FeedUpdate[]> {
  const router = resolveRouter(options);
  let lookupFailure: I2pError | null = null;
  const onFailure = (error: I2pError): void => void (lookupFailure = error);
  using routerNames = new RouterNames(router, { onFailure });
  const proxy = feedProxy(book, router, routerNames);
  const urls = options.urls?.map((url) => parseFeedUrl(url, true));
  const feeds = book.feeds().filter((feed) => urls?.some((url) => sameFeed(feed.url, url)) ?? true);
  const unknown = urls?.find((url) => !feeds.some((feed) => sameFeed(feed.url, url)));
  if (unknown) throw refused("not_found", `there is no subscription to ${unknown}`);

  const downloads = await pMap(feeds, async (feed) => {
    const { url } = feed;
    options.onFetch?.(url);
    try {
      const timeout = options.timeout ?? 300_000;
      const body = url.startsWith("file:")
        ? readFileFeed(feed)
        : await fetchFeed(feed, proxy, timeout);
      const onProgress = (lines: number): void => options.onProgress?.(url, lines);
      return { url, body: body && { ...body, onProgress } };
    } catch (error) {
      return {
        url,
        body: error instanceof I2pError
          ? withAdvice(book, url, withLookupFailure(error, lookupFailure))
          : failed("feed_unreachable", messageOf(error)),
      };
    }
  }, { concurrency: CONCURRENCY });
  return book.applyFeeds(downloads);
}
