import { parseXml, XmlElement, type XmlNode, XmlText } from "@rgrove/parse-xml";
import { badInput, messageOf } from "../errors.ts";
import { LIMITS } from "../limits.ts";

function checkDepth(element: XmlElement, depth: number): void {
  if (depth > LIMITS.xmlDepth) throw new RangeError();
  for (const child of element.children) {
    if (child instanceof XmlElement) checkDepth(child, depth + 1);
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
 * is a link's address: even `style` can make a browser fetch something.
 */
export function cleanXhtml(nodes: readonly XmlNode[]): { html: string; text: string } {
  let html = "", text = "";
  for (const node of nodes) {
    if (node instanceof XmlText) {
      html += escape(node.text);
      text += node.text.replace(/\s+/g, " ");
    }
    if (!(node instanceof XmlElement)) continue;
    const name = node.name.toLowerCase();
    if (!ALLOWED.has(name) || Object.keys(node.attributes).some((key) => /^on/i.test(key))) {
      continue;
    }
    const inner = cleanXhtml(node.children);
    const href = name === "a" && isSafeLink(node.attributes.href) ? node.attributes.href : null;
    html += name === "br" || name === "hr"
      ? `<${name}/>`
      : `<${name}${href ? ` href="${escape(href)}"` : ""}>${inner.html}</${name}>`;
    const body = `${name === "li" ? "- " : ""}${inner.text}${href ? ` <${href}>` : ""}`;
    text += BLOCKS.test(name) ? `\n${body}\n` : /^t[dh]$/.test(name) ? `${body} ` : body;
  }
  return { html, text };
}
