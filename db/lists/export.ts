import { parseAddress } from "../../lib/address/address.ts";
import { B32_SUFFIX, b32Label } from "../../lib/address/b32.ts";
import { hasHelper } from "../../lib/address/helper_parameter.ts";
import { withoutWww } from "../../lib/address/host_name.ts";
import { sameSite, siteOf } from "../../lib/address/site.ts";
import { type Book, BOOKS, parseBook } from "../../lib/books.ts";
import { jsonLine } from "../../lib/encoding/text.ts";
import { attempt, badInput, I2pError, quote } from "../../lib/errors.ts";
import { formatCsvRow } from "../../lib/formats/csv.ts";
import { PRIVATE_END, PRIVATE_START } from "../../lib/formats/book_marks.ts";
import { JSON_END, JSON_START } from "../../lib/formats/json.ts";
import { type FullEntry, Listing } from "../read/listing.ts";
import { agreesWith, lookUp, shortAddress, siteOfMatch } from "../read/lookup.ts";
import type { Connection } from "../store/connection.ts";
import { countExtras, type Extra } from "../store/listing_rows.ts";
import { LookupRows } from "../store/lookup_rows.ts";
import { privateNames } from "../store/private_names.ts";
import type { View } from "../store/tables.ts";
import { entryRecord, lineRecords, mappingRecords, memoryRecords } from "./export_records.ts";
import { type Publication, Publisher } from "./publish.ts";

export const EXPORT_FORMATS = ["hosts", "csv", "json", "i2pd"] as const;
export type ExportFormat = typeof EXPORT_FORMATS[number];

export interface ExportOptions {
  /** `hosts` by default. `i2pd` writes addresses.csv, and gives its files to `onDestination`. */
  readonly format?: ExportFormat;
  /** One book alone. By default `local` and `router`. */
  readonly book?: Book;
  /** Everything that the format can hold, the private book too. */
  readonly all?: boolean;
  /** With `json` and `all`: the secrets and client keys of encrypted sites too. */
  readonly secrets?: boolean;
  /** With `hosts` or `csv`: these stored names alone. */
  readonly names?: readonly string[];
  readonly onDestination?: (b32: string, destination: string) => void;
}

export interface ExportReport {
  readonly format: ExportFormat;
  readonly names: number;
  /** How many things of each kind were in what was asked for, but are not in the export. */
  readonly omitted: Readonly<Record<string, number>>;
}

/**
 * The key in `ExportReport.omitted` that counts the hosts.txt lines that have only a b32 or b33,
 * and no destination.
 */
export const NO_DESTINATION = "destinations";

const CSV_COLUMNS = [
  "name",
  "book",
  "b32",
  "b33",
  "destination",
  "source",
  "added",
  "note",
  "given",
] as const;

/**
 * An entry's CSV row. CSV has no column for whether a b32's destination may be shown, so an import
 * treats such a destination as private. An entry whose destination is public is therefore written
 * with `given` as "destination".
 */
function csvCells(entry: FullEntry): (string | null)[] {
  const { given, givenB33, destination, veiled, book } = entry;
  const isOpenlyWhole = given === "b32" && destination !== null && !veiled && book !== "private";
  const row = {
    ...entry,
    // The mapping's flags are private.
    ...givenB33 && book !== "private" && { b33: givenB33 },
    ...isOpenlyWhole && { given: "destination" },
  };
  return CSV_COLUMNS.map((column) => row[column]);
}

/**
 * Whether exporting this URL could reveal a name or a site that is or was private, and is not
 * public now.
 */
function isOnPrivateSite(db: Connection, url: string): boolean {
  if (hasHelper(url)) return true;
  const answerIn = (view: View) => attempt(() => lookUp(new LookupRows(db, view), url));
  const [own, shown] = [answerIn("owner"), answerIn("public")];
  if (own instanceof I2pError || shown instanceof I2pError) return false;
  if (own.found) return !agreesWith(shown.matches, siteOfMatch(own.matches[0]));
  const host = URL.parse(url)?.hostname ?? "";
  const site = host.endsWith(B32_SUFFIX) ? siteOf(parseAddress(host)) : null;
  return privateNames(db).some((one) =>
    site ? sameSite(one, site) : [host, withoutWww(host)].includes(one.name)
  );
}

class Export {
  readonly #db: Connection;
  readonly #options: ExportOptions;
  readonly #book: Book | undefined;
  readonly #books: readonly Book[];
  readonly #view: View;
  readonly #listing: Listing;
  readonly #only: readonly string[] | undefined;
  readonly #isPrivateFeed = new Map<string, boolean>();
  readonly omitted: Record<string, number> = {};
  names = 0;

  constructor(db: Connection, options: ExportOptions) {
    const book = options.book && parseBook(options.book);
    this.#db = db;
    this.#options = options;
    this.#book = book;
    this.#only = options.names && [...new Set(options.names)].sort();
    this.#books = book ? [book] : options.all ? BOOKS : ["local", "router"];
    this.#view = options.all || book === "private" ? "owner" : "public";
    this.#listing = new Listing(db, this.#view);
  }

  /**
   * Writes the private names in a section of their own, between marker lines that keep them private
   * on import.
   */
  *hosts(): Iterable<string> {
    const hidden = new Set<string>();
    for (const [{ name }] of this.#hasPrivate ? this.#listing.byName("private", this.#only) : []) {
      hidden.add(name!);
    }
    if (this.#book !== "private") {
      const listing = new Listing(this.#db, "public");
      yield* this.#publish({ listing, book: this.#book, without: hidden });
    }
    if (hidden.size > 0) {
      yield `${PRIVATE_START}\n`;
      yield* this.#publish({ listing: this.#listing, book: "private" });
      yield `${PRIVATE_END}\n`;
    }
    this.#omitExtras("notes", "nameless addresses", "secrets and client keys");
  }

  *i2pd(): Iterable<string> {
    for (const [preferred, ...further] of this.#byName()) {
      const { name, encrypted, b32, destination } = preferred;
      this.#omit("further targets", further.length);
      if (!encrypted && destination) this.#options.onDestination?.(b32!, destination);
      yield `${name},${b32Label(shortAddress(preferred))}\n`;
    }
    this.#omitExtras("notes", "signed lines", "nameless addresses", "secrets and client keys");
  }

  *csv(): Iterable<string> {
    yield formatCsvRow(CSV_COLUMNS);
    for (const entry of this.#entries()) yield formatCsvRow(csvCells(entry));
    this.#omitExtras("signed lines", "secrets and client keys");
  }

  *json(): Iterable<string> {
    let last = null;
    yield `${JSON_START}\n`;
    for (const record of this.#records()) {
      if (last) yield `${last},\n`;
      last = jsonLine(record);
    }
    yield `${last ? `${last}\n` : ""}${JSON_END}\n`;
    if (!this.#options.secrets) this.#omitExtras("secrets and client keys");
  }

  get #hasPrivate(): boolean {
    return this.#books.includes("private");
  }

  *#publish(publication: Publication): Iterable<string> {
    const publisher = new Publisher(this.#db, { ...publication, only: this.#only });
    for (const line of publisher.lines()) yield `${line}\n`;
    this.names += publisher.names;
    this.#omit("further targets", publisher.omitted);
    this.#omit(NO_DESTINATION, publisher.short);
  }

  *#byName(): Iterable<FullEntry[]> {
    for (const entries of this.#listing.byName(this.#book, this.#only)) {
      this.names++;
      yield entries;
    }
  }

  *#entries(): Iterable<FullEntry> {
    for (const entries of this.#byName()) yield* entries.map((one) => this.#withShownSource(one));
    if (this.#hasPrivate && !this.#only) yield* this.#listing.nameless();
  }

  *#records(): Iterable<object> {
    const { all, secrets = false } = this.#options;
    for (const entry of this.#entries()) yield entryRecord(entry, this.#view);
    if (this.#hasPrivate) yield* mappingRecords(this.#db, { secrets });
    for (const line of lineRecords(this.#db, this.#books, all ? "all" : "in effect")) {
      yield this.#withShownSource(line);
    }
    if (all && !this.#book) yield* memoryRecords(this.#db);
  }

  /**
   * Replaces the row's source with "feed" if the export is public and the source would reveal a
   * private name or address. A source is a feed's URL, or the URLs of jump services with ", "
   * between them.
   */
  #withShownSource<Row extends { source: string | null }>(row: Row): Row {
    const { source } = row;
    if (this.#view === "owner" || !source?.includes("http://")) return row;
    if (!this.#isPrivateFeed.has(source)) {
      const urls = source.split(", ").filter((part) => part.startsWith("http://"));
      this.#isPrivateFeed.set(source, urls.some((url) => isOnPrivateSite(this.#db, url)));
    }
    return this.#isPrivateFeed.get(source) ? { ...row, source: "feed" } : row;
  }

  #omit(kind: string, count: number): void {
    if (count > 0) this.omitted[kind] = (this.omitted[kind] ?? 0) + count;
  }

  #omitExtras(...kinds: Extra[]): void {
    // These counts are of whole books.
    if (this.#only) return;
    for (const kind of kinds) this.#omit(kind, countExtras(this.#db, kind, this.#books));
  }
}

/** Streams the book as it is at one moment to `write`, in pieces of some 64 KiB. */
export function exportBook(
  db: Connection,
  write: (text: string) => void,
  options: ExportOptions,
): ExportReport {
  const { format = "hosts", secrets, all } = options;
  if (!EXPORT_FORMATS.includes(format)) {
    throw badInput(
      "bad_usage",
      `${quote(format)} is not a format: they are ${EXPORT_FORMATS.join(", ")}`,
    );
  }
  if (secrets && !(format === "json" && all)) {
    throw badInput(
      "bad_usage",
      "secrets are exported only with the whole book, as JSON",
      "export_all",
    );
  }
  if (options.names && format !== "hosts" && format !== "csv") {
    throw badInput("bad_usage", "a choice of names is exported as hosts or csv");
  }
  return db.snapshot(() => {
    const run = new Export(db, options);
    let text = "";
    for (const piece of run[format]()) {
      if ((text += piece).length < 65_536) continue;
      write(text);
      text = "";
    }
    if (text) write(text);
    return { format, names: run.names, omitted: run.omitted };
  });
}
