import { encodeB33 } from "../../lib/address/b33.ts";
import { b32Label } from "../../lib/address/b32.ts";
import { type Book, bookNumber, BOOKS } from "../../lib/books.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { jsonLine } from "../../lib/encoding/text.ts";
import { badInput, quote } from "../../lib/errors.ts";
import { formatCsvRow } from "../../lib/formats/csv.ts";
import { JSON_END, JSON_START } from "../../lib/formats/json.ts";
import { isoTime } from "../../lib/time.ts";
import { listConflicts } from "../store/conflicts.ts";
import type { Connection } from "../store/connection.ts";
import { type FullEntry, Listing } from "../read/listing.ts";
import { Resolver, shortAddress } from "../read/lookup.ts";
import { allSites } from "../store/mappings.ts";
import { Publisher } from "./publish.ts";
import { APPLIED } from "../store/migrations.ts";
import { listFeeds } from "../store/subscriptions.ts";

const EXPORT_FORMATS = ["hosts", "csv", "json", "i2pd"] as const;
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
  readonly onDestination?: (b32: string, destination: string) => void;
}

export interface ExportReport {
  readonly format: ExportFormat;
  readonly names: number;
  /** How many things of each kind were in what was asked for, but are not in the export. */
  readonly omitted: Readonly<Record<string, number>>;
}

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

class Export {
  readonly #db: Connection;
  readonly #options: ExportOptions;
  readonly #owner: boolean;
  readonly #listing: Listing;
  /** The condition for rows of the books that were asked for. */
  readonly #asked: string;
  readonly omitted: Record<string, number> = {};
  names = 0;

  constructor(db: Connection, options: ExportOptions) {
    const { all = false, book } = options;
    this.#db = db;
    this.#options = options;
    this.#owner = all || book === "private";
    this.#listing = new Listing(db, new Resolver(db, this.#owner), this.#owner);
    this.#asked = `died IS NULL AND book ${book ? `= ${bookNumber(book)}` : `>= ${Number(!all)}`}`;
  }

  *hosts(): Iterable<string> {
    const publisher = new Publisher(this.#db, this.#listing, this.#owner, this.#options.book);
    for (const line of publisher.lines()) yield `${line}\n`;
    this.names = publisher.names;
    this.#omit("further targets", publisher.omitted);
    this.#omitRows("notes", "nameless addresses", "secrets and client keys");
  }

  *i2pd(): Iterable<string> {
    for (const entries of this.#byName()) {
      const [{ name, encrypted, b32, destination }] = entries;
      this.#omit("further targets", entries.length - 1);
      if (!encrypted && destination) this.#options.onDestination?.(b32!, destination);
      yield `${name},${b32Label(shortAddress(entries[0]))}\n`;
    }
    this.#omitRows("notes", "signed lines", "nameless addresses", "secrets and client keys");
  }

  *csv(): Iterable<string> {
    yield formatCsvRow(CSV_COLUMNS);
    for (const entry of this.#entries()) {
      yield formatCsvRow(CSV_COLUMNS.map((column) => entry[column]));
    }
    this.#omitRows("signed lines", "secrets and client keys");
  }

  *json(): Iterable<string> {
    let last = null;
    yield `${JSON_START}\n`;
    for (const record of this.#records()) {
      if (last) yield `${last},\n`;
      last = jsonLine(record);
    }
    yield `${last ? `${last}\n` : ""}${JSON_END}\n`;
    if (!this.#options.secrets) this.#omitRows("secrets and client keys");
  }

  get #whole(): boolean {
    return this.#owner && (this.#options.book ?? "private") === "private";
  }

  *#byName(): Iterable<FullEntry[]> {
    for (const entries of this.#listing.byName(this.#options.book)) {
      this.names++;
      yield entries;
    }
  }

  *#entries(): Iterable<FullEntry> {
    for (const entries of this.#byName()) yield* entries;
    if (this.#whole) yield* this.#listing.nameless();
  }

  *#records(): Iterable<object> {
    for (const { givenB33, ...entry } of this.#entries()) {
      // A key's destination is the mapping's to tell, as only that knows whether it is proven.
      const shown = givenB33 ? { ...entry, b32: null, b33: givenB33, destination: null } : entry;
      yield {
        type: "entry",
        ...shown,
        veiled: this.#owner && entry.veiled && entry.book !== "private",
      };
    }
    for (const site of this.#whole ? allSites(this.#db) : []) {
      const { secret, clientKey, auth, destination } = site;
      yield {
        type: "mapping",
        b33: encodeB33(site.b33),
        destination: destination && encodeBase64(destination.bytes),
        auth,
        ...this.#options.secrets && { secret, clientKey: clientKey && encodeBase64(clientKey) },
      };
    }
    const lines = this.#db.each<[number, string, string, number, string]>(
      `SELECT book, outcome, source, time, text FROM lines WHERE ${this.#asked}
       ${this.#options.all ? "" : `AND ${APPLIED}`} ORDER BY id`,
    );
    for (const [book, outcome, source, time, text] of lines) {
      yield { type: "line", book: BOOKS[book], outcome, source, time: isoTime(time), text };
    }
    if (this.#options.all && !this.#options.book) yield* this.#memory();
  }

  *#memory(): Iterable<object> {
    const removals = this.#db.each<
      [number, string, unknown, unknown, number | null, string, number]
    >(
      "SELECT book, name, b32, plain_b33, signed, source, time FROM removals WHERE died IS NULL ORDER BY id",
    );
    for (const [book, name, b32, b33, date, source, time] of removals) {
      const signed = date === null ? null : isoTime(date);
      yield {
        type: "removal",
        book: BOOKS[book],
        name,
        b32,
        b33,
        signed,
        source,
        time: isoTime(time),
      };
    }
    for (const { id: _, claim, held, ...rest } of listConflicts(this.#db, { dismissed: true })) {
      const [claimText, heldText] = [claim, held].map((side) => side.destination ?? side.address);
      yield { type: "conflict", ...rest, claim: claimText, held: heldText };
    }
    for (const { url, added } of listFeeds(this.#db)) {
      yield { type: "subscription", url, time: added };
    }
  }

  #omit(kind: string, count: number): void {
    if (count > 0) this.omitted[kind] = (this.omitted[kind] ?? 0) + count;
  }

  #omitRows(
    ...kinds: ("notes" | "signed lines" | "nameless addresses" | "secrets and client keys")[]
  ): void {
    const rows = {
      "notes": `targets WHERE note IS NOT NULL AND ${this.#asked}`,
      "signed lines": `lines WHERE ${APPLIED} AND ${this.#asked}`,
      "nameless addresses": `targets WHERE name IS NULL AND ${this.#asked}`,
      "secrets and client keys": `mappings WHERE coalesce(secret, client_key) IS NOT NULL
        AND died IS NULL AND ${this.#whole}`,
    };
    for (const kind of kinds) {
      this.#omit(kind, this.#db.value(`SELECT count(*) FROM ${rows[kind]}`)!);
    }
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
    throw badInput("bad_usage", "secrets are exported only with --format json --all");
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
