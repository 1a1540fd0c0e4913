/** The routers' news feed: Atom, with releases, revocations and a blocklist. */
import type { XmlElement } from "@rgrove/parse-xml";
import { sha256 } from "../crypto/hash.ts";
import { decodePastedBase64 } from "../encoding/base64.ts";
import { utf8 } from "../encoding/bytes.ts";
import { type Chunks, chunksOf, collectBytes } from "../encoding/chunks.ts";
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
import { isoTime, parseTime } from "../time.ts";
import { sigTypeOfKey } from "./stream_signature.ts";
import { verifiedContent } from "./su3.ts";
import { CONTENT_TYPES, FILE_TYPES, su3SigType } from "./su3_header.ts";
import type { Trust } from "./trust.ts";
import { readRevocationLists, revocationListPem } from "./x509.ts";
import { childrenNamed, childText, cleanXhtml, isSafeLink, readXml } from "./xml.ts";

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
  /** Null for the old news.xml, which no one signs. */
  readonly signer: Text;
  readonly id: Text;
  readonly title: Text;
  readonly updated: Text;
  readonly entries: readonly NewsEntry[];
  readonly releases: readonly Release[];
  readonly revocations: readonly NewsRevocation[];
  readonly blocklist: Blocklist | null;
}

function timeOf(text: Text | undefined): Text {
  const time = text ? attempt(() => parseTime(text)) : null;
  return typeof time === "number" ? isoTime(time) : null;
}

function links(parent: XmlElement, name: string): string[] {
  return childrenNamed(parent, name).map((link) => link.attributes.href).filter(isSafeLink);
}

function readEntry(entry: XmlElement): NewsEntry {
  const { html, text } = cleanXhtml(childrenNamed(entry, "content")[0]?.children ?? []);
  return {
    id: childText(entry, "id"),
    title: childText(entry, "title"),
    link: links(entry, "link")[0] ?? null,
    updated: timeOf(childText(entry, "updated")),
    author: childText(childrenNamed(entry, "author")[0], "name"),
    summary: childText(entry, "summary"),
    content: html.trim(),
    text: text.split("\n").map((line) => line.trim()).filter(Boolean).join("\n"),
  };
}

function readRelease(release: XmlElement): Release {
  const version = childText(release, "i2p:version");
  if (!version) throw badInput("bad_news", "a release in the news has no version");
  const { date, minVersion = null, minJavaVersion = null } = release.attributes;
  const updates = childrenNamed(release, "i2p:update").map((update) => ({
    type: update.attributes.type ?? null,
    torrent: links(update, "i2p:torrent")[0] ?? null,
    urls: links(update, "i2p:url"),
    clearnet: links(update, "i2p:clearnet"),
    clearnetssl: links(update, "i2p:clearnetssl"),
  }));
  return { version, date: timeOf(date), minVersion, minJavaVersion, updates };
}

function readRevocations({ attributes, text }: XmlElement): NewsRevocation[] {
  return readRevocationLists(utf8(text)).map(({ issuer, serials, der }) => ({
    id: attributes.id ?? null,
    updated: timeOf(attributes.updated),
    issuer,
    serials,
    sha256: sha256(der).toHex(),
    pem: revocationListPem(der),
  }));
}

/** Signed in the standard way, by a signer of router updates. The "!" is not in the specification. */
function readBlocklist(list: XmlElement, trust: Trust, at: number): Blocklist {
  const { signer = "", sig = "" } = list.attributes;
  const updated = childText(list, "updated") ?? "";
  const [block, unblock] = ["i2p:block", "i2p:unblock"].map((name) =>
    childrenNamed(list, name).map((entry) => entry.text.trim())
  );
  const error = attempt(() => {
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

export function parseNews(xml: Uint8Array, trust: Trust, at: number): Omit<News, "signer"> {
  const feed = readXml(new TextDecoder().decode(xml));
  if (feed.name !== "feed") throw badInput("bad_news", "the news is not an Atom feed");
  const [blocklist] = childrenNamed(feed, "i2p:blocklist");
  return {
    id: childText(feed, "id"),
    title: childText(feed, "title"),
    updated: timeOf(childText(feed, "updated")),
    entries: childrenNamed(feed, "entry").map(readEntry)
      .sort((a, b) => (b.updated ?? "").localeCompare(a.updated ?? "")),
    releases: childrenNamed(feed, "i2p:release").map(readRelease),
    revocations: childrenNamed(childrenNamed(feed, "i2p:revocations")[0], "i2p:crl").flatMap(
      readRevocations,
    ),
    blocklist: blocklist ? readBlocklist(blocklist, trust, at) : null,
  };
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
  const type = FILE_TYPES[fileType];
  if (type !== "xml" && type !== "xml.gz") {
    throw badInput("bad_news", "the news is not xml or xml.gz");
  }
  const xml = type === "xml"
    ? content
    : collectBytes(gunzip(chunksOf(content)), LIMITS.xmlBytes, "the news");
  return { signer, ...parseNews(xml, trust, at) };
}
