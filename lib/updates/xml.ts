import { parseXml, XmlElement, type XmlNode, XmlText } from "@rgrove/parse-xml";
import { decodeText, someOf } from "../encoding/text.ts";
import { attempt, badInput, type ErrorReport, messageOf, quote } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { isoTime, parseTime } from "../time.ts";

function checkDepth(element: XmlElement, depth: number): void {
  if (depth > LIMITS.xmlDepth) throw new RangeError();
  for (const child of element.children) {
    if (child instanceof XmlElement) checkDepth(child, depth + 1);
  }
}

/** Decodes by the mark or the declaration. `encoding` is the standard name of what was used. */
export function decodeXml(bytes: Uint8Array): { text: string; encoding: string } {
  const wide = bytes.subarray(0, 4).includes(0) ? decodeText(bytes) : null;
  if (wide !== null) return { text: wide, encoding: "utf-16" };
  // A mark of UTF-8 hides the declaration from this, and rightly so.
  const declared = /^<\?xml\s[^>]*encoding\s*=\s*["']([\w.:-]+)/
    .exec(new TextDecoder("latin1").decode(bytes.subarray(0, 200)))?.[1];
  // Windows tools declare UTF-16 also in what they then save as UTF-8.
  const label = !declared || /^utf-?16/i.test(declared) ? "UTF-8" : declared;
  try {
    const decoder = new TextDecoder(label, { fatal: true });
    return { text: decoder.decode(bytes), encoding: decoder.encoding };
  } catch {
    throw badInput("bad_xml", `the XML is refused: it cannot be decoded as ${quote(label)}`);
  }
}

/** The root element. A document type is refused, and with it every entity but XML's own. */
export function readXml(text: string): XmlElement {
  try {
    const document = parseXml(text, { preserveDocumentType: true });
    if (document.children.some((node) => node.type === "doctype")) throw new Error("it has a DTD");
    checkDepth(document.root!, 1);
    return document.root!;
  } catch (error) {
    if (error instanceof RangeError) {
      throw badInput("too_deep", `the XML nests more than ${LIMITS.xmlDepth} deep`);
    }
    throw badInput(
      "bad_xml",
      `the XML is refused: ${messageOf(error).split("\n", 1)[0].slice(0, 200)}`,
    );
  }
}

export function childrenNamed(parent: XmlElement | undefined, name: string): XmlElement[] {
  return (parent?.children ?? []).filter((node): node is XmlElement =>
    node instanceof XmlElement && node.name === name
  );
}

export function childText(parent: XmlElement | undefined, name: string): string | null {
  return childrenNamed(parent, name)[0]?.text.trim() ?? null;
}

/** A date in ISO 8601, or null if it cannot be read. */
export function timeOf(text: string | null | undefined): string | null {
  const time = text ? attempt(() => parseTime(text)) : null;
  return typeof time === "number" ? isoTime(time) : null;
}

/** The warning that some things are not shown, unless there are none. */
export function leftOut(whose: string, things: readonly string[]): ErrorReport[] {
  if (things.length === 0) return [];
  return [{ code: "left_out", message: `left out ${whose}: ${someOf([...new Set(things)])}` }];
}

/** The elements that Java I2P's console shows. */
const ALLOWED = new Set(
  ("a b br div i p span font blockquote hr del ins em strong mark sub sup tt code strike s u " +
    "h4 h5 h6 ol ul li dl dt dd table tr td th").split(" "),
);
const BLOCKS = /^(br|div|p|blockquote|hr|h\d|[oud]l|li|d[td]|table|tr)$/;

export function isSafeLink(href: string | undefined): href is string {
  return href !== undefined && /^(https?:\/\/|magnet:\?)[^\s\p{Cc}]+$/iu.test(href);
}

function escape(text: string): string {
  return text.replace(
    /[&<>"]/g,
    (mark) => `&${{ "&": "amp", "<": "lt", ">": "gt" }[mark] ?? "quot"};`,
  );
}

/**
 * XHTML with nothing but the allowed elements, and the same as plain text. The only attribute left
 * is a link's address: even `style` can make a browser fetch something. What goes is added to `removed`.
 */
export function cleanXhtml(
  nodes: readonly XmlNode[],
  removed: string[] = [],
): { html: string; text: string } {
  let html = "", text = "";
  for (const node of nodes) {
    if (node instanceof XmlText) {
      html += escape(node.text);
      text += node.text.replace(/\s+/g, " ");
    }
    if (!(node instanceof XmlElement)) continue;
    const name = node.name.toLowerCase();
    if (!ALLOWED.has(name) || Object.keys(node.attributes).some((key) => /^on/i.test(key))) {
      removed.push(`<${name}>`);
      continue;
    }
    const inner = cleanXhtml(node.children, removed);
    const href = name === "a" && isSafeLink(node.attributes.href) ? node.attributes.href : null;
    if (name === "a" && node.attributes.href && !href) removed.push(quote(node.attributes.href));
    html += name === "br" || name === "hr"
      ? `<${name}/>`
      : `<${name}${href ? ` href="${escape(href)}"` : ""}>${inner.html}</${name}>`;
    const body = `${name === "li" ? "- " : ""}${inner.text}${href ? ` <${href}>` : ""}`;
    text += BLOCKS.test(name) ? `\n${body}\n` : /^t[dh]$/.test(name) ? `${body} ` : body;
  }
  return { html, text };
}

/** An entry's content as cleaned XHTML and as tidy lines, and what was taken out of it. */
export function cleanContent(
  nodes: readonly XmlNode[],
): { content: string; text: string; removed: string[] } {
  const removed: string[] = [];
  const { html, text } = cleanXhtml(nodes, removed);
  const lines = text.split("\n").map((line) => line.trim()).filter(Boolean);
  return { content: html.trim(), text: lines.join("\n"), removed };
}
