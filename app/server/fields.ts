import type { NameFilter, SiteState, Sort } from "../../db/mod.ts";
import { type Book, parseBook } from "../../lib/books.ts";
import { badInput } from "../../lib/errors.ts";
import type { Fields } from "../../lib/formats/entry_fields.ts";

/** A request's fields, from a form, a query or JSON. An empty one counts as missing. */
export class Given {
  readonly #get: Fields;

  constructor(get: Fields) {
    this.#get = get;
  }

  static inQuery(request: { query: Fields }): Given {
    return new Given((field) => request.query(field));
  }

  static inForm(form: FormData): Given {
    return new Given((field) => {
      // Each ticked box is one more value.
      const value = field === "names" ? form.getAll(field).join(" ") : form.get(field);
      // A browser sends every line's end as CRLF.
      return typeof value === "string" ? value.replaceAll("\r\n", "\n") : undefined;
    });
  }

  /** Those fields as plain values, which another thread can take. */
  pick(fields: readonly string[]): Record<string, string | undefined> {
    return Object.fromEntries(fields.map((field) => [field, this.#get(field)]));
  }

  optional(field: string): string | undefined {
    return this.#get(field) || undefined;
  }

  text(field: string): string {
    const text = this.optional(field);
    if (text) return text;
    throw badInput("bad_usage", `the ${field} is missing`);
  }

  flag(field: string): boolean {
    return !["", "false", "0"].includes(this.#get(field) ?? "");
  }

  number(field: string): number | undefined {
    const text = this.optional(field);
    if (text === undefined || /^\d{1,15}$/.test(text)) {
      return text === undefined ? text : Number(text);
    }
    throw badInput("bad_usage", `the ${field} must be a whole number`);
  }

  /** Names parted by spaces or commas. */
  names(field: string): string[] {
    const names = this.optional(field)?.split(/[\s,]+/).filter(Boolean);
    if (names?.length) return names;
    throw badInput("bad_usage", "no names are ticked or given");
  }

  /** The book checks the values. */
  filter(): NameFilter {
    return {
      book: this.book(),
      sort: this.optional("sort") as Sort | undefined,
      state: this.optional("state") as SiteState | undefined,
      source: this.optional("source"),
      from: this.optional("from"),
    };
  }

  book(field = "book"): Book | undefined {
    const text = this.optional(field);
    return text === undefined ? text : parseBook(text);
  }
}
