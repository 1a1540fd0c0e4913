/** The names of a CSV file's columns and of a JSON row's fields, in other people's words too. */
import { attempt, I2pError, quote } from "../errors.ts";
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

/** Finds an entry's fields among one file's columns, and names each other column once. */
export class Columns {
  readonly #what: string;
  readonly #named = new Set<string>();
  #fresh: string[] = [];

  constructor(what: "column" | "field") {
    this.#what = what;
  }

  /** `cellAt` gives the text under one of the names. A field's own name beats another word for it. */
  fieldsOf(
    names: readonly string[],
    cellAt: (name: string, at: number) => string | undefined,
  ): Fields {
    const places = new Map<string, number>();
    for (const [at, name] of names.entries()) {
      const field = fieldOf(name);
      const earlier = places.get(field);
      const isBetter = earlier === undefined ||
        plainName(name) === field && plainName(names[earlier]) !== field;
      if (KNOWN.has(field) && isBetter) places.set(field, at);
    }
    for (const [at, name] of names.entries()) {
      if (places.get(fieldOf(name)) === at) continue;
      const cell = attempt(() => cellAt(name, at));
      if (cell instanceof I2pError || cell?.trim()) this.noteUnread(name || String(at + 1));
    }
    return (field) => {
      const at = places.get(field);
      return at === undefined ? undefined : cellAt(names[at], at);
    };
  }

  noteUnread(name: string): void {
    if (this.#named.has(name) || this.#named.size >= LIMITS.problems) return;
    this.#named.add(name);
    this.#fresh.push(name);
  }

  /** For those that have been met since it was last asked. */
  warnings(line: number): ListLine[] {
    return this.#fresh.splice(0).map((name) => {
      const message = `the ${this.#what} ${quote(name)} is not read, so its text is not kept`;
      return { line, item: { type: "warning", code: "unread_column", message } };
    });
  }
}
