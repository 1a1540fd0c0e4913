import { badInput, quote } from "../errors.ts";
import { nodeUrl } from "../runtime.ts";

const MAX_LENGTH = 67;

/** Java I2P's rules, so that every name we hold can be given to a router. */
const FAULTS: readonly (readonly [RegExp, string])[] = [
  [/[^a-z0-9.-]/, 'it may hold only letters, digits, "." and "-"'],
  [/(?<!.\.i2p)$/, 'it must end in ".i2p"'],
  [/^[.-]|\.[.-]|-\./, 'no part of it may be empty, or start or end with "-"'],
  [/^(?!(.*\.)?xn--).*--/, '"--" is only for international names'],
  [/(^|\.)(b32|proxy|router|console)\.i2p$/, "routers reserve it"],
  [/^[a-z2-7]{51}[aq]\.i2p$/, 'it looks like a b32 address without ".b32"'],
];

/** Most names are seen at once to break none of the rules. */
const ORDINARY = /^[a-z0-9]+(?:[.-][a-z0-9]+)*(?<!b32|proxy|router|console|[a-z2-7]{52})\.i2p$/;

/** Returns the name if it is valid exactly as it stands. */
export function checkHostName(name: string): string {
  let fault: string | undefined;
  if (name.length > MAX_LENGTH) fault = `it is longer than ${MAX_LENGTH} characters`;
  else if (!ORDINARY.test(name)) fault = FAULTS.find(([pattern]) => pattern.test(name))?.[1];
  if (!fault) return name;
  const isBare = !name.includes(".") && ORDINARY.test(`${name}.i2p`) && name.length < 40;
  const hint = isBare ? `. Did you mean ${name}.i2p?` : "";
  throw badInput("bad_name", `${quote(name)} is not a valid name: ${fault}${hint}`);
}

/** Lower case and punycode, without a port, a final dot or `.alt`. Not yet checked. */
export function normalizeHost(text: string): string {
  let host = text.trim();
  if (/[^\0-\x7f]/.test(host) && !/[\s/\\?#@%]/.test(host)) {
    host = URL.parse(`http://${host}`)?.hostname ?? host;
  }
  host = host.toLowerCase();
  return host.endsWith(".i2p") ? host : host.replace(/\.i2p(\.alt)?\.?(:\d{1,5})?$/, ".i2p");
}

/**
 * The stored form of a name as a person writes it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * assert.equal(parseHostName("Bücher.I2P.alt:80"), "xn--bcher-kva.i2p");
 * ```
 */
export function parseHostName(text: string): string {
  return checkHostName(normalizeHost(text));
}

/** The name in its own script, or null if it is not an international one. */
export function unicodeName(name: string): string | null {
  if (!name.includes("xn--")) return null;
  const shown = nodeUrl().domainToUnicode(name);
  return shown && shown !== name ? shown : null;
}

/** `x.i2p` for `www.x.i2p`, else null. */
export function withoutWww(name: string): string | null {
  return name.startsWith("www.") && name !== "www.i2p" ? name.slice(4) : null;
}

/**
 * The name that was meant by a host that can be no site on the internet: one with no ending, such
 * as "forum", or with one like "ip2". Null for any other host.
 */
export function withMendedEnding(host: string): string | null {
  const [, stem] = /^([a-z0-9-]+)$/.exec(host) ??
    /^(.+)\.(?=.*2)(?=.*[ip])[a-z0-9]{2,4}$/.exec(host) ?? [];
  // Java I2P takes a destination in the path of the host "i2p".
  if (!stem || host.endsWith(".i2p") || host === "i2p" || host === "localhost") return null;
  return ORDINARY.test(`${stem}.i2p`) && stem.length + 4 <= MAX_LENGTH ? `${stem}.i2p` : null;
}
