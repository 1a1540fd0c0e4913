import { badInput, quote, refused } from "../errors.ts";

/** A router gives any host to its outproxy that does not end in exactly ".i2p". */
const I2P_ENDING = /\.i2p(\.alt)?\.*$/;

/** Whether a URL's host is inside I2P. */
export function isI2pUrl(url: URL): boolean {
  return I2P_ENDING.test(url.hostname);
}

/** Whether fetching a stored feed's URL leaves I2P. A file's does not. */
export function isClearnetFeed(url: string): boolean {
  return !url.startsWith("file:") && !isI2pUrl(new URL(url));
}

/** The stored form of a feed's URL. One outside I2P is refused unless `clearnet` allows it. */
export function parseFeedUrl(text: string, clearnet: boolean): string {
  const given = text.trim();
  const url = URL.parse(/^[^/:]+\.i2p(:\d+)?(\/|$)/i.test(given) ? `http://${given}` : given);
  if (!url || !["http:", "https:", "file:"].includes(url.protocol)) {
    throw badInput("bad_url", `${quote(given)} is not an http:, https: or file: URL`);
  }
  if (url.username || url.password) {
    throw badInput("bad_url", "a feed's URL cannot hold a user name or a password");
  }
  if (url.protocol === "file:") {
    if (url.host) throw badInput("bad_url", "a file: URL cannot name another machine");
  } else if (isI2pUrl(url)) {
    if (url.protocol === "https:") throw badInput("bad_url", "a feed inside I2P has an http: URL");
    url.hostname = url.hostname.replace(I2P_ENDING, ".i2p");
  } else if (!clearnet) {
    throw refused(
      "clearnet_refused",
      `${url.hostname} is outside I2P, and fetching from it shows it your IP address`,
      "clearnet",
    );
  }
  url.hash = "";
  return url.href;
}

/** Whether two URLs are one feed's. An older book may hold one whose host was not normalised. */
export function sameFeed(a: string, b: string): boolean {
  return parseFeedUrl(a, true) === parseFeedUrl(b, true);
}

/** The URLs in a list with commas, as i2pd.conf has it. A comma within a URL stays. */
export function splitFeedUrls(text: string): string[] {
  return text.split(/,\s*(?=https?:\/\/|[^\s/,]{1,99}\.i2p\/|$)/i).map((url) => url.trim())
    .filter(Boolean);
}
