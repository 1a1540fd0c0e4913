/** Tells from a text's start which kind of list it is, and reads it. */
import { peek } from "../encoding/chunks.ts";
import { splitLines } from "../encoding/text.ts";
import { attempt, badInput, I2pError } from "../errors.ts";
import { readAnyText, readOwnHosts } from "./any_text.ts";
import { BLIND_CACHE_LINE, readBlindCacheLine } from "./blind_cache.ts";
import { csvHeader, i2pdDelimiterOf, readCsv, readI2pdCsv } from "./csv.ts";
import { findsIn } from "./finds.ts";
import { ADDRESS_LINE, HOSTS_LINE, readAddressLine, withBookMarks } from "./hosts.ts";
import { isOurJson, parseJson, readJson } from "./json.ts";
import { type List, readEachLine } from "./list_item.ts";
import { FEED_LINE, readI2pdConfFeeds, readSubscriptions } from "./subscriptions.ts";

const SAMPLE_CHARS = 32 * 1024;

/** A text's start, and all of it. */
export interface Sampled {
  readonly sample: string;
  readonly isWhole: boolean;
  readonly pieces: Iterable<string>;
}

export function sampled(text: Iterable<string>): Sampled {
  let size = 0;
  const [head, pieces] = peek(text, (piece) => (size += piece.length) > SAMPLE_CHARS);
  return { sample: head.join("").slice(0, SAMPLE_CHARS), isWhole: size <= SAMPLE_CHARS, pieces };
}

const HTML =
  /^\s*<(!doctype|\?xml|html|head|body|title|h1|meta|center|p|div|ul|a|table)\b|^\s*<!--/i;
/** The routers' own pages. Some hold the very jump link that they warn of. */
const PROXY_PAGE =
  /<title>\s*(I2Pd HTTP proxy|proxy error)|<link [^<>]{0,200}(\/\/proxy\.i2p\/|\/proxy\.css)|class="proxyfooter"|<h1>I2P ERROR:/i;

export function isHtml(sample: string): boolean {
  return HTML.test(sample);
}

export function htmlPage(sample: string, verdict: string): I2pError {
  const title = /<title>\s*([^<]{1,80})/i.exec(sample)?.[1].trim();
  const named = title ? ` (${JSON.stringify(title)})` : "";
  return badInput("html_page", `this is an HTML page${named}, ${verdict}`);
}

const FENCE_START = /^\s*(?:```|~~~)[^\r\n`]*(?=[\r\n])/;
const FENCE_END = /(?<=[\r\n])(?:```|~~~)\s*$/;
/** So much of a text's end is held back, to see whether it is the fence's. */
const END_CHARS = 256;

/** The text without its fence, if all of it is one block of code in Markdown. */
function unfenced(text: Sampled): Sampled {
  const [start] = FENCE_START.exec(text.sample) ?? [];
  if (start === undefined) return text;
  if (/[\r\n](```|~~~)/.test(text.sample.slice(start.length).replace(FENCE_END, ""))) return text;
  function* inner(): Iterable<string> {
    // The fence's line stays, empty, so that the others keep their numbers.
    let [held, skipped] = [start!.replace(/[^\r\n]/g, ""), 0];
    for (const piece of text.pieces) {
      held += piece.slice(start!.length - skipped);
      skipped = Math.min(start!.length, skipped + piece.length);
      yield held.slice(0, -END_CHARS);
      held = held.slice(-END_CHARS);
    }
    yield held.replace(FENCE_END, "");
  }
  return sampled(inner());
}

/** A line that only this format has. Of two that fit, the first counts. */
const SIGNS = [
  ["hosts", HOSTS_LINE],
  ["addresses", ADDRESS_LINE],
  ["i2pd", { test: i2pdDelimiterOf }],
  ["blindcache", BLIND_CACHE_LINE],
  ["subscriptions", FEED_LINE],
] as const;

type LineKind = typeof SIGNS[number][0] | "links" | "other";

/** Nearly every feed's URL has one of these in it. */
const LIKE_A_FEED = /hosts|\.txt\b/i;

function hasFinds(line: string): boolean {
  return Iterator.from(findsIn(line)).some(() => true);
}

function kindOf(line: string): LineKind {
  const [kind] = SIGNS.find(([, sign]) => sign.test(line)) ?? [];
  return kind ?? (hasFinds(line) ? "links" : "other");
}

/** The format that most lines are of. `links` stands for any text. */
function formatOf(lines: readonly string[], isWhole: boolean): Exclude<LineKind, "other"> {
  const content = lines.filter((line) => line !== "" && !/^(#(?!!)|;)/.test(line));
  const byKind = Map.groupBy(content, kindOf);
  const count = (kind: LineKind): number => byKind.get(kind)?.length ?? 0;
  const [most] = [...SIGNS.map(([kind]) => kind), "links" as const]
    .sort((a, b) => count(b) - count(a));
  // Read as a hosts.txt, a short text with no address has each of its lines reported.
  if (count(most) === 0) return isWhole && !lines.some(isHeadingWithAddress) ? "hosts" : "links";
  if (most === "subscriptions") {
    // Prose and bookmarks have URLs on lines of their own too, and those are no feeds.
    const urls = byKind.get(most)!;
    const areSites = urls.some(hasFinds) && !urls.some((url) => LIKE_A_FEED.test(url));
    return areSites || count("links") > 0 || count("other") > urls.length ? "links" : most;
  }
  return most === "addresses" && count("links") > 0 ? "links" : most;
}

/** Markdown's headings start as comments do. */
function isHeadingWithAddress(line: string): boolean {
  return /^#+\s/.test(line) && hasFinds(line);
}

export function readTextList(text: Iterable<string>): List {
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

  const lines = splitLines(pieces);
  const seen = sample.trim().split(/[\r\n]+/).map((line) => line.trim());
  const header = seen.slice(0, 20).find((line) => line[0] !== "#" && csvHeader(line));
  if (header) return { format: "csv", lines: readCsv(lines, header) };
  const feeds = isWhole ? readI2pdConfFeeds(sample) : [];
  if (feeds.length > 0) return { format: "subscriptions", lines: feeds };
  const format = formatOf(seen, isWhole);
  switch (format) {
    case "hosts":
      return { format, lines: readOwnHosts(lines) };
    case "addresses":
      return { format, lines: readEachLine(lines, withBookMarks(readAddressLine)) };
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
