// deno-lint-ignore-file no-control-regex
/** The one reader of what a person pastes or types, for every command and for the page. */
import { attempt, badInput, I2pError, quote } from "../errors.ts";
import { LIMITS, tooLarge } from "../limits.ts";
import { type Address, parseAddress } from "./address.ts";
import { checkOnCurve } from "./b33.ts";
import { parseHostName } from "./host_name.ts";
import { checkOneLink, helperOf, isJumpLink } from "./jump_link.ts";
import { hostOf, parseQuery, type Query } from "./query.ts";

export interface Pasted {
  /** What the text is about. For a jump link or `name=address`, that is the name. */
  readonly query: Query;
  /** The address that such a link or line carries, or why it cannot be read. */
  readonly carried?: Address | I2pError;
}

/** An address, with the name that came with it. */
export interface PastedEntry {
  readonly name: string | null;
  readonly address: Address;
}

/** Text with none of these is a bare name or address, as nearly all is. */
const DECORATION = /[^\w.~-]/;
/** What mail and chat programs slip into long words. */
export const INVISIBLE = /[\u00ad\u200b\u2060\ufeff]/g;
const TERMINAL_CODE = /\x1b\[[\d;:]*[a-z]/gi;
const IRC_CODE =
  /\x03(\d\d?(,\d\d?)?)?|\x04([\da-f]{6}(,[\da-f]{6})?)?|[\x02\x0f\x11\x16\x1d-\x1f]/gi;
/** Markdown's emphasis. A single "~" is a character of base64. */
const EMPHASIZED = /^(\*{1,3}|_{1,3}|~~)(.+)\1$/s;
const MARKDOWN_LINK = /^\[[^\]]{0,999}\]\((.*)\)$/s;
const ENCLOSED = /^[<"'`“‘„«([]{1,3}([^<>"]*[^<>"'`”’“»)\].,;])[>"'`”’“»)\]]{1,3}[.,;]?$/;
const NAMED = /^([^=\s/?]{1,99}\.i2p)\s*=([^#]*)/i;

/** The text as a terminal or chat shows it. A search's colour codes may stand within a word. */
export function uncoloured(text: string): string {
  return text.replace(TERMINAL_CODE, "").replace(IRC_CODE, "");
}

/** The trimmed text without colour codes, and without emphasis around the whole of it. */
export function unstyled(text: string): string {
  return uncoloured(text).trim().replace(EMPHASIZED, "$2");
}

/** The text without the quotes, brackets, styles and escapes that it stood in. */
export function unwrap(input: string): string {
  const text = unstyled(input.replace(INVISIBLE, ""));
  const inner = MARKDOWN_LINK.exec(text)?.[1] ?? ENCLOSED.exec(text)?.[1] ?? text;
  return inner.trim().replaceAll("&amp;", "&");
}

export function readPasted(input: string): Pasted {
  if (input.length > LIMITS.lineBytes) throw tooLarge("the query", LIMITS.lineBytes);
  if (!DECORATION.test(input)) return { query: parseQuery(input) };
  const text = unwrap(input);
  if (isJumpLink(text)) {
    const carried = attempt(() => parseAddress(helperOf(checkOneLink(text))));
    return { query: parseQuery(text), carried };
  }
  const [, name, address] = NAMED.exec(text) ?? [];
  if (name === undefined) return { query: parseQuery(text) };
  return { query: parseQuery(name), carried: attempt(() => readPastedEntry(address).address) };
}

/** A name, bare or as the host of a URL. */
export function readPastedName(input: string): string {
  const text = unwrap(input);
  return parseHostName(NAMED.exec(text)?.[1] ?? hostOf(text));
}

/** For where an address is due. */
export function readPastedEntry(input: string): PastedEntry {
  const pasted = attempt(() => readPasted(input));
  if (pasted instanceof I2pError || pasted.query.kind === "bytes") {
    if (pasted instanceof I2pError && /[/=]/.test(input) && /\.i2p\b/i.test(input)) throw pasted;
    // `parseAddress` gives the clearer error for bad input, and reads bare bytes as a hash.
    return { name: null, address: parseAddress(unwrap(input)) };
  }
  const { query, carried } = pasted;
  if (carried instanceof I2pError) throw carried;
  if (carried) return { name: query.kind === "name" ? query.name : null, address: carried };
  if (query.kind === "name") {
    throw badInput(
      "bad_address",
      `${
        quote(query.name)
      } is a name, not an address: give a base64 destination, a b32, a b33 or a hash`,
    );
  }
  if (query.kind === "b33") checkOnCurve(query.b33);
  return { name: null, address: query };
}

/** Whether a trimmed line is neither blank nor a comment. A signed command starts with "#!". */
export function hasContent(line: string): boolean {
  return line !== "" && !/^(#(?!!)|;)/.test(line);
}

/** The entries of a text that may have several. A destination that is wrapped over lines is one. */
export function splitPasted(text: string): string[] {
  const lines = text.split(/[\r\n]+/).map((line) => line.trim())
    .filter(hasContent);
  const isWhole = (part: string): boolean =>
    /\.i2p\b/i.test(part) || /^[a-z2-7]{52,56}$/.test(part) || part.length >= 516;
  const words = lines.flatMap((line) => line.includes(".") ? line : line.split(/\s+/));
  if (words.length > 1 && words.every(isWhole)) return words;
  // Whatever is not the wrapped rest of a destination stands for itself.
  const entries: string[] = [];
  for (const line of lines) {
    if (entries.length > 0 && !line.includes(".") && !entries.at(-1)!.endsWith(".b32.i2p")) {
      entries.push(`${entries.pop()}\n${line}`);
    } else entries.push(line);
  }
  return entries;
}
