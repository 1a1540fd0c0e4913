/** HTML as people write it, or a piece cut from a page, made well formed for the XML reader. */
import { LIMITS } from "../limits.ts";

const EMPTY_ELEMENTS = ["br", "hr", "img", "input", "link", "meta", "wbr"];
/** One of these ends where the next of its kind starts. */
const ENDED_BY_NEXT = ["p", "li", "dt", "dd", "td", "th", "tr"];

function escaped(text: string): string {
  return text.replaceAll("&nbsp;", " ")
    .replace(/&(?!(amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)/g, "&amp;")
    .replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll('"', "&quot;");
}

/** Only what decides how an element is shown: a link's address, and whether it has a script. */
function attributesOf(tag: string): string {
  const [, double, single, bare] = /\shref\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))/i.exec(tag) ??
    [];
  const href = double ?? single ?? bare;
  return (href ? ` href="${escaped(href)}"` : "") + (/\son\w+\s*=/i.test(tag) ? ' on=""' : "");
}

/** An end tag that nothing opened is dropped, and what is left open is closed. */
export function asXhtml(html: string): string {
  const open: string[] = [];
  const closeFrom = (at: number): string =>
    open.splice(at).reverse().map((name) => `</${name}>`).join("");

  const parts = html.split(/(<[/!?a-z][^<>]*>)/i).map((part, at) => {
    if (at % 2 === 0) return escaped(part);
    const [, slash, name] = /^<(\/?)([a-z][a-z\d]*)/.exec(part.toLowerCase()) ?? [];
    if (name === undefined) return "";
    if (slash) return open.includes(name) ? closeFrom(open.lastIndexOf(name)) : "";
    if (EMPTY_ELEMENTS.includes(name) || /["'\s]\/>$/.test(part)) return `<${name}/>`;
    const ended = ENDED_BY_NEXT.includes(name) && open.at(-1) === name ? closeFrom(-1) : "";
    // One level is the caller's own element.
    if (open.length + 1 >= LIMITS.xmlDepth) return "";
    open.push(name);
    return `${ended}<${name}${attributesOf(part)}>`;
  });
  return parts.join("") + closeFrom(0);
}
