/** The book as hosts.txt, in an order that leaves any subscriber with the same names. */
import { withoutWww } from "../lib/address/host_name.ts";
import { type Book, bookNumber } from "../lib/books.ts";
import { encodeBase64 } from "../lib/encoding/base64.ts";
import { type FeedLine, parseFeedLine, REMOVALS } from "../lib/formats/feed_line.ts";
import type { Connection } from "./connection.ts";
import type { FullEntry, Listing } from "./listing.ts";
import { pointTo } from "./pointer.ts";

/** A name's entries in the first book that has it. */
export function answeringEntries(entries: readonly FullEntry[]): FullEntry[] {
  return entries.filter((entry) => entry.book === entries[0].book);
}

function plainLine({ name, given, b33, destination, b32 }: FullEntry): string {
  return `${name}=${given === "b33" ? b33 : destination ?? b32}`;
}

/** A line that only puts a name in the book. Once the name is gone it would mislead i2pd. */
const ADDITIONS = ["add", "addname", "addsubdomain", "update"];

/** The signed lines that led to a name's entries, oldest first. */
export function signedLinesOf(db: Connection, name: string, owner: boolean): string[] {
  return db.column(
    `SELECT text FROM lines WHERE name = ? AND outcome IN ('applied', 'extended')
     AND died IS NULL AND book >= ? ORDER BY id`,
    name,
    Number(!owner),
  );
}

export class Publisher {
  readonly #db: Connection;
  readonly #listing: Listing;
  readonly #book: Book | undefined;
  readonly #lowest: number;
  /** For each name with signed lines, the `name=destination` that a reader saw last. */
  readonly #heads = new Map<string, string>();
  /** How many targets have no line, as they are neither a name's first nor signed. */
  omitted = 0;
  names = 0;

  constructor(db: Connection, listing: Listing, owner: boolean, book?: Book) {
    this.#db = db;
    this.#listing = listing;
    this.#book = book;
    this.#lowest = Number(!owner);
  }

  /** Signed lines come first: a plain line would hold its name against them. */
  *lines(): Iterable<string> {
    yield* this.#wwwLines();
    const signed = new Set<string>();
    yield* this.#signedLines(signed);
    for (const all of this.#listing.byName(this.#book)) {
      const entries = answeringEntries(all);
      const [first, ...further] = entries;
      const line = plainLine(first);
      // i2pd ignores the commands and keeps a name's last line.
      if (this.#heads.get(first.name!) !== line) yield line;
      this.names++;
      this.omitted += all.length - entries.length +
        further.filter((entry) => !signed.has(`${entry.name} ${entry.b32}`)).length;
    }
  }

  #entries(name: string | null): FullEntry[] {
    return name ? answeringEntries(this.#listing.entries([name], this.#book)) : [];
  }

  /** No reader adds www.x.i2p once it knows x.i2p. */
  *#wwwLines(): Iterable<string> {
    for (let after = "www.";;) {
      const names = this.#listing.names(after, 500, this.#book).filter((name) =>
        name.startsWith("www.")
      );
      if (names.length === 0) return;
      after = names.at(-1)!;
      for (const name of names) {
        const [entry] = this.#entries(name);
        const isSigned = signedLinesOf(this.#db, name, this.#lowest === 0).length > 0;
        if (isSigned || this.#entries(withoutWww(name)).length === 0) continue;
        this.#heads.set(name, plainLine(entry));
        yield plainLine(entry);
      }
    }
  }

  *#signedLines(signed: Set<string>): Iterable<string> {
    const only = this.#book ? bookNumber(this.#book) : null;
    const rows = this.#db.each<[string, number, string, string, string | null]>(
      `SELECT text, book, outcome, b32, old_b32 FROM lines
       WHERE outcome IN ('applied', 'extended') AND died IS NULL
       AND book >= ? AND book = coalesce(?, book) ORDER BY book DESC, id`,
      this.#lowest,
      only,
    );
    for (const [text, book, outcome, b32, oldB32] of rows) {
      const line = parseFeedLine(text);
      if (!this.#isCurrent(line, book)) continue;
      const { name, oldDestination } = line;
      if (outcome === "extended") {
        // To a reader who lacks the name, adddest would give the new destination alone.
        const base = `${name}=${encodeBase64(oldDestination!.bytes)}`;
        if (this.#heads.get(name!) !== base) yield base;
        signed.add(`${name} ${oldB32}`);
      }
      yield text;
      if (name === null) continue;
      signed.add(`${name} ${b32}`);
      // A reader may be given a line only after it has expired.
      this.#heads.set(name, line.expires === null ? text.slice(0, text.indexOf("#")) : "");
    }
  }

  /** False for a line that would take a reader away from what the book says now. */
  #isCurrent(line: FeedLine, book: number): boolean {
    const entries = this.#entries(line.name);
    if (entries.length > 0 && bookNumber(entries[0].book) !== book) return false;
    if (entries.length === 0 && ADDITIONS.includes(line.action)) return false;
    const left = line.action === "changename"
      ? line.oldName
      : REMOVALS.includes(line.action) && line.name;
    if (!left) return true;
    // The user has given the name back to the destination that it was taken from.
    const { b32 } = pointTo(line.destination);
    const isBack = this.#entries(left).some((entry) => entry.b32 === b32);
    return !isBack ||
      signedLinesOf(this.#db, left, this.#lowest === 0).some((text) =>
        text.startsWith(`${left}=`) && (parseFeedLine(text).date ?? 0) > (line.date ?? 0)
      );
  }
}
