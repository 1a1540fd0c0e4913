/** News that no one has signed: an Atom feed before its signing, or a router's news.xml. */
import { fromUtf8 } from "../encoding/bytes.ts";
import { chunksOf, collectBytes } from "../encoding/chunks.ts";
import { gunzip, isGzip } from "../encoding/compression.ts";
import { decodeText } from "../encoding/text.ts";
import { badInput, type ErrorReport, report } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { type News, readAtom } from "./news.ts";
import { readOldNews, withoutComments } from "./old_news.ts";

const NOT_SIGNED: ErrorReport = {
  code: "not_signed",
  message: "this news is not signed: anyone may have written it",
};

const NOT_UTF8: ErrorReport = {
  code: "bad_encoding",
  message: "the news is not in UTF-8: some of its letters are shown as \ufffd",
};

/** Whether the first element is `feed`. An old news.xml may have its own in a comment. */
function isAtom(text: string): boolean {
  return /^<(\w+:)?feed$/.test(/<[a-z][\w:.-]*/i.exec(withoutComments(text))?.[0] ?? "");
}

/** Its `signer` is null, and its blocklist is never `verified`. A broken rule is only a warning. */
export function readUnsignedNews(file: Uint8Array): News {
  const bytes = isGzip(file)
    ? collectBytes(gunzip(chunksOf(file)), LIMITS.xmlBytes, "the news")
    : file;
  const text = decodeText(bytes) ?? fromUtf8(bytes);
  if (text.trim() === "") throw badInput("bad_news", "the news file is empty");
  if (isAtom(text)) {
    const { news, faults } = readAtom(bytes, null);
    const warnings = [NOT_SIGNED, ...faults.map(report), ...news.warnings];
    return { signer: null, ...news, warnings };
  }
  const news = readOldNews(text);
  const misread = text.includes("\ufffd") ? [NOT_UTF8] : [];
  return { ...news, warnings: [NOT_SIGNED, ...misread, ...news.warnings] };
}
