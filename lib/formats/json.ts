/** Our own JSON export, and the rows that `list --json` prints. */
import { parseAddress } from "../address/address.ts";
import { decodeB32, encodeB32 } from "../address/b32.ts";
import { decodeB33, plainB33, unpackB33 } from "../address/b33.ts";
import { parseCredentials } from "../address/credentials.ts";
import { parseHostName } from "../address/host_name.ts";
import { parseBook } from "../books.ts";
import { peek } from "../encoding/chunks.ts";
import { splitLines } from "../encoding/text.ts";
import { attempt, badInput, quote } from "../errors.ts";
import { LIMITS, tooLarge } from "../limits.ts";
import { holdsKey } from "../structures/destination.ts";
import { parseTime } from "../time.ts";
import { Columns } from "./columns.ts";
import { type Fields, readEntryFields } from "./entry_fields.ts";
import { ACTIONS } from "./feed_line.ts";
import {
  type Item,
  LINE_OUTCOMES,
  lineTooLong,
  type ListLine,
  parseNote,
  readLine,
} from "./list_item.ts";

/** An export is one JSON document with a record on each line, so it streams both ways. */
export const JSON_START = '{"format":"i2pbook","version":1,"records":[';
export const JSON_END = "]}";

/** An object or array takes about as much memory as this many other values. */
const CONTAINER_WEIGHT = 4;

/** Parses JSON, refusing first what nests too deep or would swell in memory. The error never quotes the text. */
export function parseJson(text: string): unknown {
  let depth = 0, values = 0, inString = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') inString = !inString;
    else if (inString) at += Number(character === "\\");
    else if (character === "]" || character === "}") depth--;
    else if (character === ",") values++;
    else if (character === "[" || character === "{") {
      values += CONTAINER_WEIGHT;
      if (++depth > LIMITS.jsonDepth) {
        throw badInput("too_deep", `the JSON nests more than ${LIMITS.jsonDepth} deep`);
      }
    }
  }
  if (values > LIMITS.jsonValues) {
    throw badInput(
      "too_large",
      "the JSON has too many values to read at once: put one record on each line",
    );
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const place = /line \d+ column \d+/.exec(String(error))?.[0];
    throw badInput(
      "bad_json",
      `the JSON is not valid${place ? ` at ${place}` : ""}, or is cut short`,
    );
  }
}

/** The plain values of a JSON object, as text. */
export function fieldsOf(value: unknown): Fields {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw badInput("bad_json", "a JSON object is due here");
  }
  return (field) => {
    const found = Object.hasOwn(value, field) ? (value as Record<string, unknown>)[field] : null;
    if (found === null) return undefined;
    if (typeof found !== "object") return String(found);
    throw badInput("bad_json", `the field ${quote(field)} must be plain text`);
  };
}

function readMapping(get: Fields, b33Text: string): Item {
  const b33 = decodeB33(b33Text);
  const text = get("destination");
  const address = text ? parseAddress(text) : null;
  if (address && (address.kind !== "destination" || !holdsKey(address.destination, b33))) {
    throw badInput("address_mismatch", "the mapping's destination is not that of its b33");
  }
  const given = { secret: get("secret"), clientKey: get("clientKey"), auth: get("auth") };
  const destination = address?.destination ?? null;
  return { type: "mapping", b33, credentials: parseCredentials(given), destination };
}

function readRecord(value: unknown, columns: Columns): Item {
  const get = fieldsOf(value);
  const type = get("type") ?? "entry";
  const need = (field: string): string => {
    const text = get(field);
    if (text) return text;
    throw badInput("bad_json", `the record has no ${field}`);
  };
  const oneOf = <T extends string>(field: string, values: readonly T[]): T => {
    const found = values.find((one) => one === need(field));
    if (found) return found;
    throw badInput("bad_json", `the record's ${field} is not one of ${values.join(", ")}`);
  };
  if (type === "entry") {
    const names = Object.keys(value!);
    return readEntryFields(columns.fieldsOf(names, names.map((name) => attempt(() => get(name)))));
  }
  if (type === "mapping") return readMapping(get, need("b33"));
  if (type === "subscription") return { type, url: need("url"), time: parseTime(need("time")) };

  const kind = oneOf("type", ["line", "removal", "conflict"]);
  const source = parseNote(need("source"))!;
  const common = { book: parseBook(need("book")), source, time: parseTime(need("time")) };
  if (kind === "line") {
    return { type: kind, ...common, text: need("text"), outcome: oneOf("outcome", LINE_OUTCOMES) };
  }
  const name = parseHostName(need("name"));
  if (kind === "removal") {
    const signed = get("signed") ? parseTime(need("signed")) : null;
    const b32 = get("b32") || !get("b33") ? encodeB32(decodeB32(need("b32"))) : null;
    const b33 = get("b33") ? plainB33(unpackB33(need("b33"))) : null;
    return { type: kind, ...common, name, b32, plainB33: b33, signed };
  }
  return {
    type: kind,
    ...common,
    name,
    action: oneOf("action", ACTIONS),
    claim: parseAddress(need("claim")),
    heldName: parseHostName(need("heldName")),
    held: parseAddress(need("held")),
    dismissed: get("dismissed") === "true",
  };
}

function* readJsonLines(pieces: Iterable<string>): Iterable<ListLine> {
  const columns = new Columns("field");
  let line = 0, open = false;
  for (const whole of splitLines(pieces)) {
    line++;
    const text = whole?.trim().replace(/,$/, "");
    if (text === undefined) yield { line, item: lineTooLong() };
    else if (text === JSON_START || text === JSON_END) open = text === JSON_START;
    else if (text) yield* readLine(line, text, () => readRecord(parseJson(text), columns));
    yield* columns.warnings(line);
  }
  if (open) throw badInput("truncated", `the export is cut short: it ends at line ${line}`);
}

/** An export that another tool has laid out anew, or an array of rows. `line` counts records. */
function* readDocument(pieces: Iterable<string>): Iterable<ListLine> {
  let text = "";
  for (const piece of pieces) {
    text += piece;
    if (text.length > LIMITS.jsonDocumentBytes) {
      throw tooLarge("JSON that is not one record to a line", LIMITS.jsonDocumentBytes);
    }
  }
  const document = parseJson(text) as { version?: unknown; records?: unknown };
  if (typeof document.version === "number" && document.version > 1) {
    throw badInput("newer_export", "this export is from a newer i2pbook: upgrade to read it");
  }
  const records = Array.isArray(document) ? document : document.records ?? [document];
  if (!Array.isArray(records)) throw badInput("bad_json", 'the export\'s "records" is no array');
  const columns = new Columns("field");
  const isGarbled = text.includes("\ufffd");
  for (const [at, record] of records.entries()) {
    yield* readLine(
      at + 1,
      isGarbled ? JSON.stringify(record) : "",
      () => readRecord(record, columns),
    );
    yield* columns.warnings(at + 1);
  }
}

export function readJson(input: Iterable<string>): Iterable<ListLine> {
  let size = 0;
  const [head, pieces] = peek(input, (piece) => (size += piece.length) > LIMITS.lineBytes);
  const [first, second = ""] = head.join("").split(/[\r\n]/).map((line) => line.trim()).filter(
    Boolean,
  );
  const lineByLine = first === JSON_START
    ? /^(\{.*\},?|\]\}|)$/s.test(second)
    : /^\{.*\}$/s.test(first) && second.startsWith("{");
  return lineByLine ? readJsonLines(pieces) : readDocument(pieces);
}
