/**
 * A request's fields. One declaration checks them, gives their values' types, and describes them
 * in the API's description. An empty field counts as missing.
 */
import { SITE_STATES, SORTS } from "../../db/mod.ts";
import { type Book, BOOKS, parseBook } from "../../lib/books.ts";
import { editDistance } from "../../lib/edit_distance.ts";
import { badInput, type ErrorReport, quote } from "../../lib/errors.ts";
import { parseYesOrNo } from "../../lib/formats/settings.ts";
import { readWholeNumber } from "../../lib/formats/whole_number.ts";

export interface Field<Value = unknown> {
  /** As JSON Schema. */
  readonly schema: object;
  readonly required?: boolean;
  /** It may be sent several times, as a form's ticked boxes are, or in JSON as an array. */
  readonly repeats?: boolean;
  read(text: string, name: string): Value;
}

export type Fields = Readonly<Record<string, Field>>;

export type Values<Declared extends Fields> = {
  readonly [Name in keyof Declared]:
    | ReturnType<Declared[Name]["read"]>
    | (Declared[Name] extends { required: true } ? never : undefined);
};

/** What a query, a form or a JSON object holds. */
export type Sent = Iterable<readonly [name: string, value: unknown]>;

export const TEXT: Field<string> = { schema: { type: "string" }, read: (text) => text };

export const YES_OR_NO: Field<boolean> = { schema: { type: "boolean" }, read: parseYesOrNo };

export const WHOLE_NUMBER: Field<number> = {
  schema: { type: "integer" },
  read(text, name) {
    const number = readWholeNumber(text);
    if (number !== null) return number;
    throw badInput("bad_usage", `the ${name} must be a whole number`);
  },
};

export const NAMES: Field<string[]> = {
  schema: { type: "string", description: "Names, parted by spaces or commas" },
  repeats: true,
  read: (text) => text.split(/[\s,]+/).filter(Boolean),
};

export const IDS: Field<number[]> = {
  schema: { type: "string", description: "Numbers, parted by spaces or commas" },
  repeats: true,
  read: (text) => NAMES.read(text, "ids").map((id) => WHOLE_NUMBER.read(id, "id")),
};

export const BOOK: Field<Book> = { schema: { type: "string", enum: BOOKS }, read: parseBook };

export function oneOf<const Choice extends string>(choices: readonly Choice[]): Field<Choice> {
  return {
    schema: { type: "string", enum: choices },
    read(text, name) {
      const choice = choices.find((one) => one === text);
      if (choice) return choice;
      throw badInput(
        "bad_usage",
        `the ${name} is one of ${choices.join(", ")}, not ${quote(text)}`,
      );
    },
  };
}

export function required<Value>(field: Field<Value>): Field<Value> & { required: true } {
  return { ...field, required: true };
}

/** Which names a list has, and in which order. */
export const FILTER = {
  book: BOOK,
  sort: oneOf(SORTS),
  state: oneOf(SITE_STATES),
  source: TEXT,
  from: TEXT,
};

/** Whether a field's name differs from a known one only in case, in separators or by one typo. */
function isNearMiss(sent: string, known: string): boolean {
  const [a, b] = [sent, known].map((name) => name.toLowerCase().replace(/[\s_[\]-]/g, ""));
  return a === b || b.length > 3 && a.length <= b.length + 1 && editDistance(a, b) === 1;
}

/** Whether to refuse a field that is given twice or misspelt, and not to guess what was meant. */
type IsStrict = (name: string) => boolean;

/** The text of each field that is declared, the names of the others, and those given twice. */
function sortOut(
  declared: Fields,
  sent: Sent,
): { texts: Map<string, string>; others: Set<string>; repeated: Set<string> } {
  const texts = new Map<string, string>();
  const [others, repeated] = [new Set<string>(), new Set<string>()];
  for (const [name, value] of sent) {
    if (value === null || value === "") continue;
    if (!Object.hasOwn(declared, name)) {
      others.add(name);
      continue;
    }
    const isList = declared[name].repeats && Array.isArray(value) &&
      value.every((one) => typeof one !== "object");
    if (typeof value === "object" && !isList) {
      throw badInput("bad_json", `the field ${quote(name)} must be plain text`);
    }
    const [text, earlier] = [String(value), texts.get(name)];
    if (earlier === undefined || earlier === text) texts.set(name, text);
    else if (declared[name].repeats) texts.set(name, `${earlier} ${text}`);
    else repeated.add(name);
  }
  return { texts, others, repeated };
}

/** Reads the fields of a request that only reads, where a wrong guess does no harm. */
export function readQuery<Declared extends Fields>(
  declared: Declared,
  sent: Sent,
): Values<Declared> {
  return readFields(declared, sent, () => false).values;
}

export function readFields<Declared extends Fields>(
  declared: Declared,
  sent: Sent,
  isStrict: IsStrict = () => true,
): { values: Values<Declared>; warnings: ErrorReport[] } {
  const { texts, others, repeated } = sortOut(declared, sent);
  const warnings: ErrorReport[] = [];
  for (const name of repeated) {
    const message = `the ${name} is given twice`;
    if (isStrict(name)) throw badInput("bad_usage", message);
    warnings.push({ code: "repeated_field", message: `${message}, and the first counts` });
  }
  for (const other of others) {
    const meant = Object.keys(declared)
      .find((name) => !texts.has(name) && isStrict(name) && isNearMiss(other, name));
    const message = `there is no field ${quote(other)}`;
    if (meant) throw badInput("unknown_field", `${message}: it may stand for ${quote(meant)}`);
    warnings.push({ code: "unknown_field", message: `${message}, so it is passed over` });
  }
  const values: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(declared)) {
    const text = texts.get(name);
    if (text !== undefined) values[name] = field.read(text, name);
    else if (field.required) throw missing(name);
  }
  return { values: values as Values<Declared>, warnings };
}

export function missing(name: string): Error {
  const things = { names: "names", ids: "conflicts" }[name];
  return badInput(
    "bad_usage",
    things ? `no ${things} are ticked or given` : `the ${name} is missing`,
  );
}

export function queryOf({ url }: Request): URLSearchParams {
  const start = url.indexOf("?");
  return new URLSearchParams(start < 0 ? "" : url.slice(start));
}

/** A form's texts. A browser sends every line's end as CRLF. */
export function textsOf(form: FormData): URLSearchParams {
  return new URLSearchParams(
    [...form].flatMap(([name, value]) =>
      typeof value === "string" ? [[name, value.replaceAll("\r\n", "\n")]] : []
    ),
  );
}
