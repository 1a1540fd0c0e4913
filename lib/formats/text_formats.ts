/** Tells from a text's start which kind of list it is, and reads it. */
import { isJumpLink } from "../address/jump_link.ts";
import { hasContent } from "../address/pasted.ts";
import { splitLines } from "../encoding/text.ts";
import { attempt, badInput, I2pError } from "../errors.ts";
import { readAnyText } from "./any_text.ts";
import { BLIND_CACHE_LINE, readBlindCacheLine } from "./blind_cache.ts";
import { csvHeader, i2pdDelimiterOf, namesHosts, readCsv, readI2pdCsv } from "./csv.ts";
import { findsIn } from "./finds.ts";
import { ADDRESS_LINE, HOSTS_LINE, readAddressLine, readHostsLine } from "./hosts.ts";
import { parseJson, readJson } from "./json.ts";
import { isOurJson } from "./json_rows.ts";
import { type List, readEachLine } from "./list_item.ts";
import { hasLooseName, readOwnList } from "./own_list.ts";
import { sampled, unfenced, withoutOpening } from "./sample.ts";
import { isUrlLine, LIKE_A_FEED, readI2pdConfFeeds, readSubscriptions } from "./subscriptions.ts";

const HTML =
  /^\s*<(!doctype|\?xml|html|head|body|title|h1|meta|center|p|div|ul|a|table)\b|^\s*<!--/i;
/** The routers' own pages. Some hold the very jump link that they warn of. */
const PROXY_PAGE =
  /<title>\s*(I2Pd HTTP proxy|proxy error)|<link [^<>]{0,200}(\/\/proxy\.i2p\/|\/proxy\.css)|class="proxyfooter"|<h1>I2P ERROR:|I2P HTTP Proxy Server</i;

export function isHtml(sample: string): boolean {
  return HTML.test(sample);
}

export function htmlPage(sample: string, verdict: string): I2pError {
  const title = /<title>\s*([^<]{1,80})/i.exec(sample)?.[1].trim();
  const named = title ? ` (${JSON.stringify(title)})` : "";
  return badInput("html_page", `this is an HTML page${named}, ${verdict}`);
}

/** A line that only this format has. Of two that fit, the first counts. */
const SIGNS = [
  ["hosts", HOSTS_LINE],
  ["addresses", ADDRESS_LINE],
  ["i2pd", { test: i2pdDelimiterOf }],
  ["blindcache", BLIND_CACHE_LINE],
  ["subscriptions", { test: isUrlLine }],
] as const;

type LineKind = typeof SIGNS[number][0] | "links" | "other";

/**
 * A hosts.txt's line with a space in place of its "=", or with a name that lacks its .i2p. In a
 * tunnel's settings, "destination" or "targetDestination" stands there, and is no name.
 */
const MISWRITTEN_ENTRY =
  /^(?![\w.]*destination[\s=])([\w.-]+[\s=]+[\w~-]{516,}=*|[\w.-]+\.i2p\s+\w+\.b32\.i2p)(\s+#|$)/i;

/** So many lines may stand above even a short list. */
const TITLE_LINES = 2;

function hasFinds(line: string): boolean {
  return Iterator.from(findsIn(line)).some(() => true);
}

function kindOf(line: string): LineKind {
  const [kind] = SIGNS.find(([, sign]) => sign.test(line)) ?? [];
  return kind ?? (hasFinds(line) ? "links" : "other");
}

/** Prose and bookmarks have URLs on lines of their own too, and those are no feeds. */
function areFeeds(lines: readonly string[]): boolean {
  const urls = lines.filter(isUrlLine);
  const hasMuchElse = lines.length - urls.length > Math.max(urls.length, TITLE_LINES);
  if (hasMuchElse || lines.some(isJumpLink)) return false;
  return urls.some((url) => LIKE_A_FEED.test(url)) || !lines.some(hasFinds);
}

/** The format that most of these lines are of, if any is. `links` stands for any text. */
function formatOf(lines: readonly string[]): Exclude<LineKind, "other"> | null {
  const byKind = Map.groupBy(lines, kindOf);
  const count = (kind: LineKind): number => byKind.get(kind)?.length ?? 0;
  const kinds = [...SIGNS.map(([kind]) => kind), "links" as const];
  const [most] = kinds.sort((a, b) => count(b) - count(a));
  if (count(most) === 0) return null;
  if (most === "links") {
    // Searched as text, a list of miswritten entries would lose their names with no report.
    const miswritten = byKind.get(most)!.filter((line) =>
      count("hosts") > 0 ? hasLooseName(line) : MISWRITTEN_ENTRY.test(line)
    );
    if (2 * (miswritten.length + count("hosts")) >= lines.length) return "hosts";
  }
  return most === "subscriptions" && !areFeeds(lines) ? "links" : most;
}

/** A text that only quotes an i2pd.conf must not subscribe to its feeds. */
function isSettingLine(line: string): boolean {
  return /^(\[[^\]]*\]|[\w.-]+\s*=)/.test(line) && !HOSTS_LINE.test(line) && !isJumpLink(line);
}

/** Markdown's headings start as comments do. */
function isHeadingWithAddress(line: string): boolean {
  return /^#+\s/.test(line) && hasFinds(line);
}

/** The comments or titles that a person has put above a book's own JSON. Null for any other text. */
function aboveOurJson(sample: string): string | null {
  const at = sample.search(/(?<=^|\*\/)[ \t]*(\{\s*"|\[\s*\{)/m);
  if (at <= 0) return null;
  const [above, json] = [sample.slice(0, at), sample.slice(at)];
  // Prose may quote another program's rows. Ours name their format or their book.
  if (!/"(i2pbook|book)"/.test(json) || !isOurJson(json)) return null;
  const lines = above.split(/[\r\n]+/).filter((line) => !/^\s*(#|;|\/[/*])/.test(line));
  return lines.some(hasFinds) ? null : above;
}

export function readTextList(text: Iterable<string>, fileName?: string): List {
  const { sample, isWhole, pieces } = unfenced(sampled(text));
  const anyText = (none: I2pError): List => ({ format: "links", lines: readAnyText(pieces, none) });
  const lacking = "no list, and has no jump link, b32 or b33 in it";
  if ((isHtml(sample) || sample.startsWith("HTTP/1.")) && PROXY_PAGE.test(sample)) {
    throw htmlPage(sample, "the error page of a router's proxy, saved in the list's place");
  }
  if (isHtml(sample)) return anyText(htmlPage(sample, `which is ${lacking}`));
  if (/^\s*(\{\s*["}]|\[\s*[[{"\]])/.test(sample)) {
    if (isOurJson(sample)) return { format: "json", lines: readJson(pieces) };
    const fault = isWhole && attempt(() => parseJson(sample));
    if (fault instanceof I2pError) return anyText(fault);
    return anyText(badInput("nothing_readable", `this JSON is ${lacking}`));
  }
  const above = aboveOurJson(sample);
  if (above) return { format: "json", lines: readJson(withoutOpening(pieces, above)) };

  const lines = splitLines(pieces);
  const seen = sample.trim().split(/[\r\n]+/).map((line) => line.trim());
  const content = seen.filter(hasContent);
  const header = seen.slice(0, 20).find((line) => line[0] !== "#" && csvHeader(line));
  // A table of titles and links, as people keep them, has the same header as one of hosts.
  if (header && (namesHosts(header, content) || !content.some(hasFinds))) {
    return { format: "csv", lines: readCsv(lines, header) };
  }
  const feeds = isWhole && content.every(isSettingLine) ? readI2pdConfFeeds(sample) : [];
  if (feeds.length > 0) return { format: "subscriptions", lines: feeds };
  // Read as a hosts.txt, a short text with no address has each of its lines reported. A text of
  // only comments may be a list whose entries are turned off, so only its headings count.
  let format = formatOf(content) ??
    (isWhole && !seen.some(content.length > 0 ? hasFinds : isHeadingWithAddress)
      ? "hosts"
      : "links");
  if (fileName === "subscriptions.txt" && ["addresses", "links"].includes(format)) {
    format = "subscriptions";
  }
  switch (format) {
    case "hosts":
      return { format, lines: readOwnList(lines, readHostsLine) };
    case "addresses":
      return { format, lines: readOwnList(lines, readAddressLine) };
    case "i2pd":
      return { format, lines: readI2pdCsv(lines, seen.map(i2pdDelimiterOf).find(Boolean)!) };
    case "blindcache":
      return { format, lines: readEachLine(lines, readBlindCacheLine) };
    case "subscriptions":
      return { format, lines: readSubscriptions(lines) };
    case "links":
      return anyText(badInput("nothing_readable", `this text is ${lacking}`));
  }
}
