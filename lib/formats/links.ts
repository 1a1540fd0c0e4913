/** The jump links in any text: prose, Markdown, a saved page, or a browser's bookmarks. */
import { readJumpLink } from "../address/jump_link.ts";
import { attempt, badInput } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { HOSTS_LINE, readHostsLine } from "./hosts.ts";
import { type FeedItem, type ListLine, readLine } from "./list_item.ts";

const HELPER = "i2paddresshelper=";
/** What no link has within it. */
const BETWEEN_LINKS = /[\s"'<>`|]|\]\(/;

/** How HTML, JSON and Markdown write the characters that a link needs. */
function unescaped(text: string): string {
  return text.replaceAll("&amp;", "&")
    .replace(
      /&#(\d{2,3});|(?:&#x([0-9a-f]{2});|\\u00([0-9a-f]{2}))/gi,
      (_, decimal, hex, json) => String.fromCharCode(decimal ?? parseInt(hex ?? json, 16)),
    )
    .replace(/\\([/~_=&-])/g, "$1");
}

/** The link in a word that has the helper, without the punctuation around it. */
function linkIn(word: string): string {
  const helper = word.indexOf(HELPER);
  const start = word.slice(0, helper).search(/https?:\/\/|(?<![\w.-])[\w.-]{1,67}\.i2p\b/i);
  if (start < 0) throw badInput("bad_url", "a jump link has no host before its i2paddresshelper");
  const [value] = /^[\w~%.=-]*/.exec(word.slice(helper + HELPER.length))!;
  return word.slice(start, helper + HELPER.length) + value.replace(/\.{1,3}$/, "");
}

/** Each jump link in one line's text, or why it cannot be read. */
export function linksOn(
  line: number,
  text: string,
  seen = new Set<string>(),
): ListLine<FeedItem>[] {
  if (!text.includes("i2paddresshelper")) return [];
  return unescaped(text).split(BETWEEN_LINKS).filter((word) => word.includes(HELPER)).flatMap(
    (word) => {
      const item = attempt((): FeedItem | null => {
        const link = linkIn(word);
        // A page often has a link twice: as its target, and as its text.
        if (seen.has(link)) return null;
        if (seen.size < LIMITS.problems) seen.add(link);
        return { type: "entry", rules: "feed", ...readJumpLink(link) };
      });
      return item ? { line, item } : [];
    },
  );
}

/** Lines of any length: a long one, as in a packed page, comes in parts that cut no link. */
function* partsOf(pieces: Iterable<string>): Iterable<{ line: number; text: string }> {
  let [line, open] = [1, ""];
  for (const piece of pieces) {
    const lines = (open + piece).split("\n");
    open = lines.pop()!;
    for (const text of lines) yield { line: line++, text };
    if (open.length <= LIMITS.lineBytes) continue;
    const cut = Math.max(...[...' "<>'].map((mark) => open.lastIndexOf(mark))) + 1;
    const end = open.length - cut > LIMITS.lineBytes ? open.length : cut;
    yield { line, text: open.slice(0, end) };
    open = open.slice(end);
  }
  yield { line, text: open };
}

/** All else in the text is passed over, but for lines of a hosts.txt. Without any, it throws `none`. */
export function* readLinks(pieces: Iterable<string>, none: Error): Iterable<ListLine> {
  const seen = new Set<string>();
  let count = 0;
  for (const { line, text } of partsOf(pieces)) {
    const isHostsLine = HOSTS_LINE.test(text) ||
      /^https?:\/\/\S*i2paddresshelper=\S*\s+#/.test(text);
    const found = isHostsLine
      ? readLine(line, text, () => readHostsLine(text))
      : linksOn(line, text, seen);
    count += found.length;
    yield* found;
  }
  if (count === 0) throw none;
}
