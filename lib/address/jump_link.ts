import { badInput, quote } from "../errors.ts";
import { type Address, parseAddress } from "./address.ts";
import { parseHostName } from "./host_name.ts";
import { hostOf } from "./query.ts";

export const HELPER = "i2paddresshelper=";

function split(nameOrUrl: string): { name: string; url: URL; parameters: string[] } {
  const text = nameOrUrl.trim();
  const host = hostOf(text);
  const name = parseHostName(host);
  const port = /:\d+$/.exec(host)?.[0] ?? "";
  const rest = /[/?#\\].*/s.exec(text.replace(/^[a-z][a-z0-9+.-]*:\/\//i, ""))?.[0] ?? "";
  // The name stays out of the URL parser, which refuses some punycode that routers accept.
  const url = URL.parse(`http://host${port}${rest}`);
  if (!url) throw badInput("bad_url", `${quote(text)} is not a valid URL`);
  return { name, url, parameters: url.search.slice(1).split("&").filter(Boolean) };
}

/** The name that a jump to `nameOrUrl` asks for. */
export function jumpName(nameOrUrl: string): string {
  return split(nameOrUrl).name;
}

/**
 * Makes the link that teaches a router's proxy a name. `value` is a base64
 * destination, a b32 or a b33. Base64 keeps its padding: without it i2pd adds nothing.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * assert.equal(
 *   makeJumpLink("Example.i2p/wiki?page=2", "VALUE"),
 *   "http://example.i2p/wiki?page=2&i2paddresshelper=VALUE",
 * );
 * ```
 */
export function makeJumpLink(nameOrUrl: string, value: string): string {
  const { name, url, parameters } = split(nameOrUrl);
  const query = [...parameters.filter((part) => !part.startsWith(HELPER)), HELPER + value];
  const port = url.port && `:${url.port}`;
  return `http://${name}${port}${url.pathname}?${query.join("&")}${url.hash}`;
}

export function isJumpLink(text: string): boolean {
  return /[?&]i2paddresshelper=/.test(text);
}

/** A host with another host or URL after it, as in "http://a.i2p/,b.i2p/". */
const TWO_LINKS = /[.。]i2p(\.alt)?\.?[^\w.-].*([.。]i2p\b|:\/\/)/is;
/** A whole part of a path, below another, as in "git.i2p/i2p-hackers/i2p.i2p/". It is no host. */
const NAME_IN_PATH = /(?<=[^/:]\/[\w.-]{1,99}\/)[\w-]{1,67}\.i2p(?=\/|$)/gi;

/**
 * Returns a jump link that a person wrote, unless it may be two links run together. Read as one
 * URL, those would give the second link's address the first link's name.
 */
export function checkOneLink(link: string): string {
  const beforeQuery = link.split(HELPER, 1)[0].replace(/\?[^?]*$/, "");
  if (!TWO_LINKS.test(beforeQuery.replace(NAME_IN_PATH, ""))) return link;
  throw badInput(
    "bad_url",
    "this names two sites, and the i2paddresshelper may be for either: leave only its own in the link",
  );
}

/** The text of the address in what {@link isJumpLink}. */
export function helperOf(link: string): string {
  const count = link.split(HELPER).length - 1;
  if (count > 1) {
    const times = count === 2 ? "twice" : `${count} times`;
    throw badInput(
      "bad_url",
      `i2paddresshelper appears ${times} in the link, which must have it once`,
    );
  }
  return link.slice(link.indexOf(HELPER) + HELPER.length).split(/[&#]/, 1)[0];
}

/** The name and the address in a jump link. */
export function readJumpLink(link: string): { name: string; address: Address } {
  if (!isJumpLink(link)) throw badInput("bad_url", "a jump link has an i2paddresshelper");
  return { name: jumpName(link), address: parseAddress(helperOf(link)) };
}
