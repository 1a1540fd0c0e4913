/**
 * The unsigned news.xml, which is HTML with two special elements. Servers gave it out before I2P
 * 0.9.17, and a Java router still writes one from each news.su3 that it fetches.
 */
import { attempt, badInput, type ErrorReport, I2pError, quote } from "../errors.ts";
import { isoTime, isTime } from "../time.ts";
import { asXhtml } from "./loose_html.ts";
import type { News, NewsEntry, Release, UpdateLinks } from "./news.ts";
import { cleanContent, isSafeLink, leftOut, readXml, timeOf } from "./xml.ts";

/** Keys are in lower case. */
type Attributes = ReadonlyMap<string, string>;

const MAX_ELEMENT_CHARS = 8192;

/** The attributes of each such element, which may stand in a comment. */
function elementsNamed(text: string, name: string, warnings: ErrorReport[]): Attributes[] {
  return text.split(new RegExp(`<i2p\\.${name}(?=\\s)`, "i")).slice(1).map((rest) => {
    const [element] = rest.slice(0, MAX_ELEMENT_CHARS).split(/\/>|-->|</, 1);
    const pairs = [...element.matchAll(/\s(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g)];
    const isPlain = pairs.every(([pair]) => /^[ \t]\w+="[^\r\n]*"$/.test(pair));
    if (!isPlain || /[\r\n]/.test(element.trimEnd())) {
      const message = `routers read i2p.${name} only on one line, and with key="value"`;
      warnings.push({ code: "news_rule", message });
    }
    const unread = pairs.reduce((rest, [pair]) => rest.replace(pair, ""), element);
    const unquoted = [...unread.matchAll(/\s(\w+)\s*=/g)].map(([, key]) => key);
    warnings.push(...leftOut(`of i2p.${name}, for want of plain quotes`, unquoted));
    return new Map(pairs.map(([, key, double, single]) => [key.toLowerCase(), double ?? single]));
  });
}

function readRelease(attributes: Attributes, warnings: ErrorReport[]): Release {
  const get = (key: string): string | null => attributes.get(key)?.trim() ?? null;
  const version = get("version");
  if (!version) throw badInput("bad_news", 'the i2p.release in the news has no version="..."');
  const links = (key: string, most = Infinity): string[] => {
    const given = (get(key) ?? "").split(/[\s,]+/).filter(Boolean);
    const kept = given.filter(isSafeLink).slice(0, most);
    const dropped = given.filter((link) => !kept.includes(link));
    warnings.push(...leftOut(`of ${key}`, dropped.map(quote)));
    return kept;
  };
  const updates = ["su3", "su2", "sud"].map((type): UpdateLinks => ({
    type,
    torrent: links(`${type}torrent`, 1)[0] ?? null,
    urls: links(`${type}i2p`),
    clearnet: links(`${type}clearnet`),
    clearnetssl: links(`${type}ssl`),
  })).filter(({ torrent, urls, clearnet, clearnetssl }) =>
    torrent || urls.length + clearnet.length + clearnetssl.length > 0
  );
  const [date, minVersion, minJavaVersion] = ["date", "minversion", "minjavaversion"].map(get);
  return { version, date, minVersion, minJavaVersion, updates };
}

export function withoutComments(text: string): string {
  const [first, ...rest] = text.split("<!--");
  return first + rest.map((part) => part.split("-->").slice(1).join("-->")).join("");
}

function readContent(html: string, title: string, warnings: ErrorReport[]) {
  const strict = attempt(() => readXml(`<content>${html}</content>`));
  const root = strict instanceof I2pError
    ? readXml(`<content>${asXhtml(withoutComments(html))}</content>`)
    : strict;
  const { content, text, removed } = cleanContent(root.children);
  warnings.push(...leftOut(`of ${quote(title)}`, removed));
  return { content, text };
}

/** `heading` is "DATE: TITLE". A router writes that date in its own language, so `stamp` counts. */
function readHeading(heading: string, stamp?: string): { title: string; updated: string | null } {
  // A router writes the title unescaped, so only what is surely a tag goes.
  const plain = heading.replace(/<\/?(a|b|i|em|strong|span|font)(\s[^<>]*)?>/gi, "").trim();
  const [, date = "", rest = plain] = /^([^:]{1,40}):\s+(.*)$/s.exec(plain) ?? [];
  if (stamp === undefined) {
    const updated = timeOf(date);
    return { title: updated ? rest : plain, updated };
  }
  // Zero stands for a date that the router could not read.
  const updated = Number(stamp) > 0 && isTime(Number(stamp)) ? isoTime(Number(stamp)) : null;
  return { title: /\p{Nd}/u.test(date) ? rest : plain, updated };
}

function readEntries(text: string, warnings: ErrorReport[]): NewsEntry[] {
  const starts = [...text.matchAll(/(?:<!--\s*Entry Date:\s*(-?\d+)\s*-->\s*)?<h3\b[^<>]*>/gi)];
  const preface = withoutComments(text.slice(0, starts[0]?.index)).replace(/<[^<>]*>/g, "").trim();
  if (preface) warnings.push(...leftOut("for want of an <h3> heading", [quote(preface)]));
  return starts.map((start, index) => {
    const [opening, stamp] = start;
    const section = text.slice(start.index + opening.length, starts[index + 1]?.index);
    const [heading, ...body] = section.split(/<\/h3\s*>/i);
    if (body.length === 0) throw badInput("bad_news", `entry ${index + 1} has no </h3>`);
    const { title, updated } = readHeading(heading, stamp);
    const content = readContent(body.join(""), title, warnings);
    return { id: null, title, link: null, updated, author: null, summary: null, ...content };
  }).sort((a, b) => (b.updated ?? "").localeCompare(a.updated ?? ""));
}

/** Reads an old news.xml. Nothing vouches for it, whatever its "Signed by" line says. */
export function readOldNews(text: string): News {
  const warnings: ErrorReport[] = [];
  const releases = elementsNamed(text, "release", warnings).map((one) =>
    readRelease(one, warnings)
  );
  if (releases.length === 0) {
    throw badInput("bad_news", "this is no SU3 file, Atom feed or news.xml with an i2p.release");
  }
  const date = elementsNamed(text, "news", warnings)[0]?.get("date") ?? "";
  const noted = (label: string): string | null => {
    const value = new RegExp(`^[ \\t]*\\*\\* ${label}:(.*)`, "m").exec(text)?.[1].trim();
    return value && value !== "null" ? value : null;
  };
  return {
    signer: null,
    id: noted("Feed ID"),
    title: noted("Feed"),
    updated: timeOf(/\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?/.exec(date)?.[0]),
    entries: readEntries(text, warnings),
    releases,
    revocations: [],
    blocklist: null,
    warnings,
  };
}
