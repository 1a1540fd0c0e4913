/** Tells JSON that has the rows of a book from another program's, by its start alone. */
import { fieldOf } from "./columns.ts";
import { ADDRESS_FIELDS } from "./entry_fields.ts";

/** Each key of an object, with its value if that is a text. */
type Row = Map<string, string | undefined>;

const OTHER_RECORDS = ["mapping", "subscription", "line", "removal", "conflict"];

/** A brace, or a text, which may be a key with a text after it. The sample may end in a text. */
const TOKEN = /[{}]|"(?<key>(?:[^"\\]|\\.)*)"?(?<colon>\s*:\s*(?:"(?<text>(?:[^"\\]|\\.)*)"?)?)?/gs;

/** The outermost objects, or those in an export's "records". */
function rowsIn(sample: string): Row[] {
  const rowDepth = /^\s*\{[^{]*"records"\s*:/.test(sample) ? 2 : 1;
  const rows: Row[] = [];
  let depth = 0;
  for (const { 0: token, groups } of sample.matchAll(TOKEN)) {
    if (token === "}") depth--;
    else if (token === "{" && ++depth === rowDepth) rows.push(new Map());
    else if (groups!.colon && depth === rowDepth) rows.at(-1)!.set(groups!.key, groups!.text);
  }
  return rows;
}

function isOurRow(row: Row): boolean {
  if (OTHER_RECORDS.includes(row.get("type") ?? "")) return row.has("time") || row.has("b33");
  const fields = new Map([...row].map(([key, text]) => [fieldOf(key), text]));
  if (!ADDRESS_FIELDS.some((field) => fields.has(field))) return false;
  if (fields.has("book")) return true;
  // Another program's rows often have a name that is no host's, such as "Northern mirror".
  const name = fields.get("name");
  return name ? /\.i2p\b/i.test(name) : ADDRESS_FIELDS.some((field) => row.has(field));
}

/** Whether JSON that starts so is an export of ours, or has a row that is an entry. */
export function isOurJson(sample: string): boolean {
  if (/"format"\s*:\s*"i2pbook"/.test(sample)) return true;
  // With no text in it, it may be the rows of an empty book.
  return !sample.includes('"') || rowsIn(sample).some(isOurRow);
}
