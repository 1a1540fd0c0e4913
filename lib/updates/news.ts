/** The routers' news feed: Atom, with releases, revocations and a blocklist. */
import type { XmlElement } from "@rgrove/parse-xml";
import { sha256 } from "../crypto/hash.ts";
import { decodePastedBase64 } from "../encoding/base64.ts";
import { utf8 } from "../encoding/bytes.ts";
import {
  type ByteSource,
  type Chunks,
  chunksOf,
  collectBytes,
  sourceOf,
} from "../encoding/chunks.ts";
import { gunzip } from "../encoding/compression.ts";
import {
  attempt,
  badInput,
  type ErrorReport,
  I2pError,
  quote,
  refused,
  report,
} from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { nodeCrypto } from "../runtime.ts";
import { type NewsFault, newsFaults } from "./news_rules.ts";
import { sigTypeOfKey } from "./stream_signature.ts";
import { verifiedContent } from "./su3.ts";
import { CONTENT_TYPES, FILE_TYPES, su3SigType } from "./su3_header.ts";
import type { Trust } from "./trust.ts";
import { readRevocationLists, revocationListPem } from "./x509.ts";
import {
  childrenNamed,
  childText,
  cleanContent,
  decodeXml,
  isSafeLink,
  leftOut,
  readXml,
  timeOf,
} from "./xml.ts";

type Text = string | null;

/** A news item. `content` is cleaned XHTML, and `text` the same without markup. */
export interface NewsEntry {
  readonly id: Text;
  readonly title: Text;
  readonly link: Text;
  readonly updated: Text;
  readonly author: Text;
  readonly summary: Text;
  readonly content: string;
  readonly text: string;
}

/** Where one kind of update file is to be had. */
export interface UpdateLinks {
  readonly type: Text;
  readonly torrent: Text;
  readonly urls: readonly string[];
  readonly clearnet: readonly string[];
  readonly clearnetssl: readonly string[];
}

export interface Release {
  readonly version: string;
  readonly date: Text;
  readonly minVersion: Text;
  readonly minJavaVersion: Text;
  readonly updates: readonly UpdateLinks[];
}

/** A revocation list, ready to be saved in the trust folder. */
export interface NewsRevocation {
  readonly id: Text;
  readonly updated: Text;
  readonly issuer: string;
  readonly serials: readonly string[];
  readonly sha256: string;
  readonly pem: string;
}

/** Its entries are to be followed only if it is `verified`. */
export interface Blocklist {
  readonly signer: string;
  readonly updated: string;
  readonly block: readonly string[];
  readonly unblock: readonly string[];
  readonly verified: boolean;
  readonly error?: ErrorReport;
}

/** A news feed. Entries are newest first, and times are ISO 8601. */
export interface News {
  /** Null for a file that is not signed. */
  readonly signer: Text;
  readonly id: Text;
  readonly title: Text;
  readonly updated: Text;
  readonly entries: readonly NewsEntry[];
  readonly releases: readonly Release[];
  readonly revocations: readonly NewsRevocation[];
  readonly blocklist: Blocklist | null;
  /** The rules that it breaks, and what was left out of it. */
  readonly warnings: readonly ErrorReport[];
}

/** Who may sign a blocklist. Null where nothing can vouch for one. */
type Signers = { readonly trust: Trust; readonly at: number } | null;

function links(parent: XmlElement, name: string, warnings: ErrorReport[]): string[] {
  const given = childrenNamed(parent, name).map((link) => link.attributes.href?.trim() ?? "");
  warnings.push(...leftOut(`of <${name}>`, given.filter((href) => !isSafeLink(href)).map(quote)));
  return given.filter(isSafeLink);
}

function readEntry(entry: XmlElement, warnings: ErrorReport[]): NewsEntry {
  const title = childText(entry, "title");
  const { content, text, removed } = cleanContent(
    childrenNamed(entry, "content")[0]?.children ?? [],
  );
  warnings.push(...leftOut(`of ${quote(title ?? "")}`, removed));
  return {
    id: childText(entry, "id"),
    title,
    link: links(entry, "link", warnings)[0] ?? null,
    updated: timeOf(childText(entry, "updated")),
    author: childText(childrenNamed(entry, "author")[0], "name"),
    summary: childText(entry, "summary"),
    content,
    text,
  };
}

function readRelease(release: XmlElement, warnings: ErrorReport[]): Release {
  const version = childText(release, "i2p:version");
  if (!version) throw badInput("bad_news", "a release in the news has no version");
  const { date, minVersion = null, minJavaVersion = null } = release.attributes;
  const updates = childrenNamed(release, "i2p:update").map((update) => ({
    type: update.attributes.type ?? null,
    torrent: links(update, "i2p:torrent", warnings)[0] ?? null,
    urls: links(update, "i2p:url", warnings),
    clearnet: links(update, "i2p:clearnet", warnings),
    clearnetssl: links(update, "i2p:clearnetssl", warnings),
  }));
  return { version, date: timeOf(date), minVersion, minJavaVersion, updates };
}

function readRevocations({ attributes, text }: XmlElement, faults: NewsFault[]): NewsRevocation[] {
  const lists = attempt(() => readRevocationLists(utf8(text)));
  if (lists instanceof I2pError) {
    const message = `the revocation by ${quote(attributes.id ?? "")} is left out: ${lists.message}`;
    faults.push({ code: "bad_crl", message, fatal: false });
    return [];
  }
  return lists.map(({ issuer, serials, der }) => ({
    id: attributes.id ?? null,
    updated: timeOf(attributes.updated),
    issuer,
    serials,
    sha256: sha256(der).toHex(),
    pem: revocationListPem(der),
  }));
}

/** Signed in the standard way, by a signer of router updates. The "!" is not in the specification. */
function readBlocklist(list: XmlElement, signers: Signers): Blocklist {
  const { signer = "", sig = "" } = list.attributes;
  const updated = childText(list, "updated") ?? "";
  const [block, unblock] = ["i2p:block", "i2p:unblock"].map((name) =>
    childrenNamed(list, name).map((entry) => entry.text.trim())
  );
  const error = attempt(() => {
    if (!signers) throw refused("not_signed", "the blocklist of unsigned news is not verified");
    const { trust, at } = signers;
    const [, code, base64] = /^(\d{1,2}):(.+)$/.exec(sig) ?? [];
    const lines = [updated, ...block, ...unblock.map((entry) => `!${entry}`)];
    // Either would let the same signed text be read as other entries.
    const isSound = !lines.some((line) => line.includes("\n")) &&
      !block.some((line) => line[0] === "!");
    if (!code || !isSound) {
      throw refused("bad_signature", "bad signature: the blocklist is malformed");
    }
    const type = su3SigType(code === "7" ? 8 : Number(code));
    const [data, signature] = [utf8(`${lines.join("\n")}\n`), decodePastedBase64(base64)];
    const hash = type.family === "eddsa" ? null : type.hash;
    const verified = trust.keysOf(signer, CONTENT_TYPES.indexOf("router"), at).some((key) =>
      sigTypeOfKey(key) === type.code && signature.length === type.signatureLength &&
      nodeCrypto().verify(hash, data, { key, dsaEncoding: "ieee-p1363" }, signature)
    );
    if (!verified) {
      throw refused("bad_signature", `bad signature: ${quote(signer)} did not sign the blocklist`);
    }
  });
  const verdict = error instanceof I2pError
    ? { verified: false, error: report(error) }
    : { verified: true };
  return { signer, updated, block, unblock, ...verdict };
}

/** Reads a feed, and lists the rules that it breaks apart from its other warnings. */
export function readAtom(
  xml: Uint8Array,
  signers: Signers,
): { news: Omit<News, "signer">; faults: NewsFault[] } {
  const { text, encoding } = decodeXml(xml);
  const feed = readXml(text);
  if (feed.name !== "feed") {
    throw badInput("bad_news", `the news is not an Atom feed: its root is ${quote(feed.name)}`);
  }
  const faults = [...newsFaults(feed)];
  if (encoding !== "utf-8") {
    faults.push({ code: "news_rule", message: `the news is ${encoding}, not UTF-8`, fatal: false });
  }
  const warnings: ErrorReport[] = [];
  const [blocklist] = childrenNamed(feed, "i2p:blocklist");
  const news = {
    id: childText(feed, "id"),
    title: childText(feed, "title"),
    updated: timeOf(childText(feed, "updated")),
    entries: childrenNamed(feed, "entry").map((entry) => readEntry(entry, warnings))
      .sort((a, b) => (b.updated ?? "").localeCompare(a.updated ?? "")),
    releases: childrenNamed(feed, "i2p:release").map((release) => readRelease(release, warnings)),
    revocations: childrenNamed(childrenNamed(feed, "i2p:revocations")[0], "i2p:crl")
      .flatMap((list) => readRevocations(list, faults)),
    blocklist: blocklist ? readBlocklist(blocklist, signers) : null,
    warnings,
  };
  return { news, faults };
}

export function parseNews(xml: Uint8Array, trust: Trust, at: number): Omit<News, "signer"> {
  return readAtom(xml, { trust, at }).news;
}

/** Reads an SU3 file's content, and throws where a router would refuse it. */
function readContent(
  content: ByteSource,
  fileType: number,
  signers: Signers,
): { news: Omit<News, "signer">; flaws: ErrorReport[] } {
  const type = FILE_TYPES[fileType];
  if (type !== "xml" && type !== "xml.gz") {
    throw badInput("bad_news", "the news is not xml or xml.gz");
  }
  const chunks = type === "xml" ? chunksOf(content) : gunzip(chunksOf(content));
  const { news, faults } = readAtom(collectBytes(chunks, LIMITS.xmlBytes, "the news"), signers);
  const fatal = faults.find((fault) => fault.fatal);
  if (fatal) throw refused(fatal.code, fatal.message);
  return { news, flaws: faults.map(report) };
}

/** Throws where a router would refuse the content, and gives the faults that it would forgive. */
export function checkNewsContent(
  content: ByteSource,
  fileType: number,
  signers: Signers,
): ErrorReport[] {
  const { news, flaws } = readContent(content, fileType, signers);
  const error = signers && news.blocklist?.error;
  if (!error) return flaws;
  return [...flaws, { ...error, message: `the blocklist does not verify: ${error.message}` }];
}

/** Verifies a news.su3, and then reads it. */
export function readNews(
  file: Uint8Array | Chunks,
  { trust, at }: { trust: Trust; at: number },
): News {
  const [{ signer, fileType }, content] = verifiedContent(
    file,
    { trust, at, expect: "news" },
    LIMITS.xmlBytes,
  );
  const { news, flaws } = readContent(sourceOf(content), fileType, { trust, at });
  return { signer, ...news, warnings: [...flaws, ...news.warnings] };
}
