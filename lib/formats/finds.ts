/** Picks the jump links and addresses out of any text: prose, a page, JSON, a program's settings. */
import { type Address, parseAddress } from "../address/address.ts";
import { B32_SUFFIX } from "../address/b32.ts";
import { normalizeHost } from "../address/host_name.ts";
import { HELPER, readJumpLink } from "../address/jump_link.ts";
import { INVISIBLE, uncoloured } from "../address/pasted.ts";
import { hostOf } from "../address/query.ts";
import { KEY_CERTIFICATE } from "../structures/certificate.ts";
import { attempt, badInput, I2pError } from "../errors.ts";
import type { EntryItem } from "./list_item.ts";

/** A jump link or an address, or why what looks like one is none. */
export interface Find {
  readonly entry: EntryItem | I2pError;
  /** The address as it stood. */
  readonly text: string;
}

/** What no link has within it, and where the next of several starts. */
const BETWEEN_LINKS = /[\s"'<>`|]|\]\(|[,;(](?=https?:\/\/)/;
/** What stands before the last ".i2p" of a text, and the character after it. */
const LAST_ENDING = /^(.*)[.。]i2p\b(.?)/is;
/** A name without its ".i2p". After a scheme it may be in any script. */
const NAME_IN_URL = /^(?!.*\.i2p[^\w.-])([\w:]*@)?[\p{L}\p{N}\p{M}\p{So}_.-]+$/iu;
/** With no scheme, the words before a name must stay out, and "bücher" must not give "cher". */
const BARE_NAME = /(?<![\p{LC}\p{M}\w.-])_{0,3}([\w.-]{1,67})$/u;

/** A helper's value. What follows a b32's suffix or base64's padding is no part of it. */
const VALUE = /^(\w+=*\.b32\.i2p|[\w~-]{400,}==?|[\w~.=-]*)/i;
/** The end of a sentence or of Markdown's emphasis, after a value that has no padding. */
const AFTER_VALUE = /[._~-]{1,6}$/;
/** Markdown strikes text out with "~~", and base64 has that character too. */
const STRUCK_OUT = /(?<![\w~-])~~([\w~-]{400,}={0,2})~~(?![\w~-])/g;

// Each pattern starts only where a run of its characters does, so no text is gone over twice.
const ADDRESS = new RegExp(
  [
    // A label of fewer characters is a placeholder, such as "example.b32.i2p".
    /(?<![a-z0-9])[a-z0-9]{16,}={0,6}\.b32\.i2p(?![a-z0-9])/,
    /\/garlic(?:32\/[a-z0-9]{16,}|64\/[\w~-]{16,}={0,2})/,
    /(?<![a-z0-9~-])(?<base64>[a-z0-9~-]{400,}={0,2})/,
  ].map(({ source }) => source).join("|"),
  "gi",
);

/** How HTML, JSON, Markdown and URLs write the characters that a link needs. */
function unescaped(text: string): string {
  return text.replaceAll("&amp;", "&").replace(/<wbr\/?>|&shy;/gi, "").replace(INVISIBLE, "")
    .replace(
      /&#(\d{2,3});|&#x([0-9a-f]{2});|\\u00([0-9a-f]{2})|%(2[6c-f]|3[adf]|7e|40)/gi,
      (_, decimal, hex, json, url) =>
        String.fromCharCode(decimal ?? parseInt(hex ?? json ?? url, 16)),
    )
    // Any other escape gets a "+" after it, so that its digits do not join an address that follows.
    .replace(/%[0-9a-f]{2}/gi, (escape) => `${escape}+`)
    .replace(/\\([/~_=&.-])/g, "$1").replace(/\\[nrt]/g, " ");
}

function nameless(address: Address): EntryItem {
  return { type: "entry", rules: "several", name: null, address };
}

/** Long base64 is often a picture or a key of another kind, whose start may pass for a destination. */
function isSurelyOne(address: Address | I2pError): address is Address {
  if (address instanceof I2pError || address.kind !== "destination") return false;
  const { warning, destination: { certificate } } = address;
  return !warning || warning.code === "private_key_dropped" && certificate.type === KEY_CERTIFICATE;
}

function notWhole(): I2pError {
  return badInput("bad_address", "this starts as a destination does, but has more bytes after it");
}

function* addressesIn(text: string): Iterable<Find> {
  for (const { 0: found, groups } of text.matchAll(ADDRESS)) {
    const address = attempt(() => parseAddress(found));
    if (!groups!.base64 || isSurelyOne(address)) {
      yield { entry: address instanceof I2pError ? address : nameless(address), text: found };
    } else if (found.includes("~")) {
      // Only I2P's base64 has that character.
      yield { entry: address instanceof I2pError ? address : notWhole(), text: found };
    }
  }
}

/**
 * Where the host of a helper's link starts in `text`, which is what stands before the helper.
 * Other links may come first with no space between, or hold this one as a redirect does, so the
 * host is the last one before the query. Null if there is none, or if it is in doubt.
 */
function hostStart(text: string): number | null {
  const head = text.replace(/\?[^?]*$/, "");
  const [link] = head.split(/\?|:\/\//).slice(-1);
  const start = head.length - link.length;
  const [, lead, next] = LAST_ENDING.exec(link) ?? [];
  if (lead === undefined || !/^[.:/#]?$/.test(next)) return null;
  const outer = head.slice(0, start);
  // In "a.i2p/?to=http://b.i2p/?x=1&", the next parameter may be either link's.
  const isInQuery = outer.includes("?") && /=\w*:\/\/$/.test(outer);
  if (isInQuery && text.endsWith("&") && LAST_ENDING.test(outer)) return null;
  const hasScheme = outer.endsWith("://");
  if (hasScheme && NAME_IN_URL.test(lead)) return start;
  const bare = BARE_NAME.exec(lead);
  if (bare === null) return null;
  // In "a.i2p/about,b.i2p", the second name may be a link's host or a part of the first's path.
  const earlier = lead.slice(0, bare.index);
  const hasPath = earlier.includes("/") && /\w/.test(earlier.slice(earlier.indexOf("/")));
  const mayBePath = (hasScheme || LAST_ENDING.test(earlier)) &&
    (hasPath || /[/=#+:@~]$/.test(earlier));
  return mayBePath ? null : start + lead.length - bare[1].length;
}

/** `text` is what stands before the helper. Without a name there, the address is kept alone. */
function* linkOf(text: string, value: string): Iterable<Find> {
  const start = hostStart(text) ?? text.length;
  const link = text.slice(start);
  const isNamed = link !== "" && !normalizeHost(hostOf(link)).endsWith(B32_SUFFIX);
  yield* addressesIn(isNamed ? text.slice(0, start) : text);
  const entry = attempt((): EntryItem =>
    isNamed
      ? { type: "entry", rules: "feed", isLink: true, ...readJumpLink(link + HELPER + value) }
      : nameless(parseAddress(value))
  );
  yield { entry, text: value };
}

/** What one line's text holds, in its order. */
export function* findsIn(text: string): Iterable<Find> {
  for (const word of unescaped(uncoloured(text)).replace(STRUCK_OUT, " $1 ").split(BETWEEN_LINKS)) {
    let [before, ...parts] = word.split(HELPER);
    for (const part of parts) {
      const [value] = VALUE.exec(part)!;
      // With nothing after it, it is only a mention of the word.
      yield* value === "" ? addressesIn(before) : linkOf(before, value.replace(AFTER_VALUE, ""));
      before = part.slice(value.length);
    }
    if (before.length > 0) yield* addressesIn(before);
  }
}
