/** What https://geti2p.net/spec/updates asks of a news feed, and which faults a router forgives. */
import type { XmlElement } from "@rgrove/parse-xml";
import { type ErrorReport, quote } from "../errors.ts";
import { childrenNamed, childText, timeOf } from "./xml.ts";

export interface NewsFault extends ErrorReport {
  /** Whether Java I2P refuses the whole feed for it. */
  readonly fatal: boolean;
}

const UPDATE_TYPES = ["sud", "su2", "su3"];

const LINKS = [
  { name: "i2p:torrent", form: /^magnet:\?/i, due: "a magnet link" },
  { name: "i2p:url", form: /^http:\/\/[^/?#]+\.i2p(:\d+)?([/?#]|$)/i, due: "an http link in I2P" },
  { name: "i2p:clearnet", form: /^http:\/\//i, due: "an http link" },
  { name: "i2p:clearnetssl", form: /^https:\/\//i, due: "an https link" },
];

const RFC_3339 = /^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d))?$/i;

function fatal(message: string): NewsFault {
  return { code: "bad_news", message, fatal: true };
}

function flaw(message: string): NewsFault {
  return { code: "news_rule", message, fatal: false };
}

function* timeFaults(text: string | null | undefined, owner: string): Iterable<NewsFault> {
  if (!text) yield flaw(`${owner} has no date`);
  else if (!RFC_3339.test(text.trim()) || timeOf(text) === null) {
    yield flaw(`the date of ${owner}, ${quote(text)}, is not in the form of RFC 3339`);
  }
}

function* updateFaults(update: XmlElement, owner: string): Iterable<NewsFault> {
  const type = update.attributes.type?.trim();
  if (!type) return yield fatal(`an update of ${owner} has no type`);
  const which = `the ${quote(type)} update of ${owner}`;
  if (!UPDATE_TYPES.includes(type)) yield flaw(`${which} is none of ${UPDATE_TYPES.join(", ")}`);
  const sources = LINKS.flatMap((link) =>
    childrenNamed(update, link.name).map(({ attributes }) => ({
      ...link,
      href: attributes.href?.trim() ?? "",
    }))
  );
  if (!sources.some(({ href }) => href)) return yield fatal(`${which} has no link`);
  for (const { href, form, due } of sources) {
    if (!form.test(href)) yield flaw(`in ${which}, ${quote(href)} is not ${due}`);
  }
  if (childrenNamed(update, "i2p:torrent").length > 1) {
    yield flaw(`${which} has several torrents: only the first is read`);
  }
}

function* releaseFaults(release: XmlElement): Iterable<NewsFault> {
  const owner = `release ${quote(childText(release, "i2p:version") ?? "")}`;
  yield* timeFaults(release.attributes.date, owner);
  const updates = childrenNamed(release, "i2p:update");
  if (updates.length === 0) yield fatal(`${owner} has no update`);
  for (const update of updates) yield* updateFaults(update, owner);
  if (new Set(updates.map(({ attributes }) => attributes.type)).size < updates.length) {
    yield fatal(`${owner} has two updates of one type`);
  }
}

function* entryFaults(entry: XmlElement, number: number): Iterable<NewsFault> {
  const owner = `entry ${number}`;
  if (!childText(entry, "title")) yield flaw(`${owner} has no title`);
  yield* timeFaults(childText(entry, "updated"), owner);
  const [content] = childrenNamed(entry, "content");
  if (!content) yield flaw(`${owner} has no content`);
  else if (content.attributes.type !== "xhtml") {
    yield flaw(`the content of ${owner} is not of type xhtml`);
  }
}

function* securityFaults(feed: XmlElement): Iterable<NewsFault> {
  for (const name of ["i2p:revocations", "i2p:blocklist"]) {
    if (childrenNamed(feed, name).length < 2) continue;
    yield flaw(`the news has more than one ${name}: only the first is read`);
  }
  const [revocations] = childrenNamed(feed, "i2p:revocations");
  const lists = childrenNamed(revocations, "i2p:crl");
  if (revocations && lists.length === 0) yield flaw("i2p:revocations has no revocation list");
  for (const [index, { attributes }] of lists.entries()) {
    if (!attributes.id) yield flaw(`revocation ${index + 1} has no id`);
    yield* timeFaults(attributes.updated, `revocation ${index + 1}`);
  }
  const [blocklist] = childrenNamed(feed, "i2p:blocklist");
  if (!blocklist) return;
  for (const name of ["signer", "sig"]) {
    if (!blocklist.attributes[name]) yield flaw(`the blocklist has no ${name}`);
  }
  yield* timeFaults(childText(blocklist, "updated"), "the blocklist");
  const entries = ["i2p:block", "i2p:unblock"].flatMap((name) => childrenNamed(blocklist, name));
  if (entries.length === 0) yield flaw("the blocklist has no entry");
  for (const entry of entries.map(({ text }) => text.trim())) {
    // Host names and netmasks are allowed too, so only the alphabet can be wrong.
    if (/^([\w.:-]+(\/\d{1,3})?|[A-Za-z\d~-]{43}=)$/.test(entry)) continue;
    yield flaw(`${quote(entry)} in the blocklist is no address, host name or router hash`);
  }
}

export function* newsFaults(feed: XmlElement): Iterable<NewsFault> {
  yield* timeFaults(childText(feed, "updated"), "the feed");
  const releases = childrenNamed(feed, "i2p:release");
  if (releases.length === 0) yield fatal("the news has no release, and routers need one");
  for (const release of releases) yield* releaseFaults(release);
  for (const [index, entry] of childrenNamed(feed, "entry").entries()) {
    yield* entryFaults(entry, index + 1);
  }
  yield* securityFaults(feed);
}
