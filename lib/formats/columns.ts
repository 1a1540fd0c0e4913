/** The names of a CSV file's columns and of a JSON row's fields, in other people's words too. */
import { MIN_DESTINATION_CHARS } from "../address/address.ts";
import { someOf } from "../encoding/text.ts";
import { I2pError, quote } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import type { Fields } from "./entry_fields.ts";
import type { ListLine } from "./list_item.ts";

const SYNONYMS = new Map([
  ["host", "name"],
  ["hostname", "name"],
  ["address", "destination"],
  ["notes", "note"],
  ["description", "note"],
  ["comment", "note"],
  ["comments", "note"],
]);

/** Those that are read, and those that we print and work out anew. */
const KNOWN = new Set(
  ("name destination b32 b33 book note source added modified given encrypted veiled pinned " +
    "type state lastup").split(" "),
);

function plainName(written: string): string {
  return written.toLowerCase().replace(/["\s]/g, "");
}

/** The field that a column of this name fills. */
export function fieldOf(written: string): string {
  return SYNONYMS.get(plainName(written)) ?? plainName(written);
}

/** An error stands for a JSON value that is no text. */
type Cell = string | I2pError | undefined;

/** A column that is read. `isOwnName` is false where it has another word for its field. */
interface Column {
  readonly field: string;
  readonly isOwnName: boolean;
}

/** The columns that are read, by their place. A field's own name beats another word for it. */
function columnsOf(names: readonly string[]): Map<number, Column> {
  const best = new Map<string, [at: number, column: Column]>();
  for (const [at, name] of names.entries()) {
    const field = fieldOf(name);
    const isOwnName = plainName(name) === field;
    const earlier = best.get(field)?.[1];
    const isBetter = earlier === undefined || isOwnName && !earlier.isOwnName;
    if (KNOWN.has(field) && isBetter) best.set(field, [at, { field, isOwnName }]);
  }
  return new Map(best.values());
}

/** Whether what stands under another word for the field is that field, and not the file's own. */
function fits(field: string, cell: Cell, hasOtherAddress: boolean): boolean {
  if (cell instanceof I2pError) return false;
  // Beside a b32, an "address" is as likely a URL or an IP address.
  return field !== "destination" || !hasOtherAddress ||
    (cell ?? "").length >= MIN_DESTINATION_CHARS;
}

/** Finds an entry's fields among one file's columns, and names each other column once. */
export class Columns {
  readonly #what: string;
  readonly #named = new Set<string>();
  #fresh: string[] = [];
  /** A CSV file's rows share their names, so those are gone through once. */
  #header = { names: [] as readonly string[], columns: new Map<number, Column>() };

  constructor(what: "column" | "field") {
    this.#what = what;
  }

  /** `cells` are in the order of `names`. */
  fieldsOf(names: readonly string[], cells: readonly Cell[]): Fields {
    if (this.#header.names !== names) this.#header = { names, columns: columnsOf(names) };
    const { columns } = this.#header;
    const hasOtherAddress = columns.entries()
      .some(([at, { field }]) => (field === "b32" || field === "b33") && cells[at]);
    const found = new Map<string, Cell>();
    for (const [at, cell] of cells.slice(0, names.length).entries()) {
      const column = columns.get(at);
      const isRead = column && (column.isOwnName || fits(column.field, cell, hasOtherAddress));
      if (isRead) found.set(column.field, cell);
      else if (cell instanceof I2pError || cell?.trim()) this.noteUnread(names[at] || `${at + 1}`);
    }
    return (field) => {
      const cell = found.get(field);
      if (cell instanceof I2pError) throw cell;
      return cell;
    };
  }

  noteUnread(name: string): void {
    if (this.#named.has(name) || this.#named.size >= LIMITS.problems) return;
    this.#named.add(name);
    this.#fresh.push(name);
  }

  /** For those that have been met since it was last asked. */
  warnings(line: number): ListLine[] {
    const names = this.#fresh.splice(0).map(quote);
    if (names.length === 0) return [];
    const message = names.length === 1
      ? `the ${this.#what} ${names[0]} is not read, so its text is not kept`
      : `the ${this.#what}s ${someOf(names)} are not read, so their text is not kept`;
    return [{ line, item: { type: "warning", code: "unread_column", message } }];
  }
}
