/**
 * Writes books as a hosts.txt, in an order that gives a new subscriber the same names as the book
 * has.
 *
 * Nearly every name needs only its signed registration or a plain line, and these come in
 * alphabetical order. The few names with a story (signed moves, renames or removals) come first,
 * with their lines in the order in which they were applied.
 */
import { withoutWww } from "../../lib/address/host_name.ts";
import type { Book } from "../../lib/books.ts";
import type { FullEntry, Listing } from "../read/listing.ts";
import type { Connection } from "../store/connection.ts";
import { commandsInEffect, linesInEffect, type StoredLine } from "../store/lines.ts";
import { givesPlainly, plainLine, type StoryLine, storyLineOf, tellStories } from "./stories.ts";

export interface Publication {
  readonly listing: Listing;
  /** One book, or the two public ones. */
  readonly book: Book | undefined;
  /** Names to leave out, as if the books lacked them. */
  readonly without?: ReadonlySet<string>;
  /**
   * The only names to publish, sorted. A signed command that also touches another name is left out.
   */
  readonly only?: readonly string[];
}

export class Publisher {
  readonly #db: Connection;
  readonly #listing: Listing;
  readonly #book: Book | undefined;
  readonly #books: readonly Book[];
  readonly #without: ReadonlySet<string>;
  readonly #only: ReadonlySet<string> | undefined;
  /** How many targets are in the book, but would not reach a subscriber. */
  omitted = 0;
  names = 0;
  /** How many names have only a hash or a key, which routers skip. */
  short = 0;

  constructor(db: Connection, { listing, book, without = new Set(), only }: Publication) {
    this.#db = db;
    this.#listing = listing;
    this.#book = book;
    this.#books = book ? [book] : ["local", "router"];
    this.#without = without;
    this.#only = only && new Set(only);
  }

  *lines(): Iterable<string> {
    const wwwNames = this.#wwwNames();
    const lines = this.#storyLines(wwwNames);
    const names = new Set([...wwwNames, ...lines.flatMap((line) => line.names)]);
    const opening = tellStories(lines, this.#preferredEntries([...names]));
    yield* opening.lines;

    const batches = this.#only
      ? this.#listing.batchesOf([...this.#only], this.#book)
      : this.#listing.batches(this.#book);
    for (const batch of batches) {
      const signed = Map.groupBy(
        linesInEffect(this.#db, [...batch.keys()], this.#books),
        (line) => line.name,
      );
      for (const [name, [preferred, ...further]] of batch) {
        if (this.#without.has(name)) continue;
        const sent = opening.sent.get(name);
        if (!sent) yield* standingAlone(preferred, signed.get(name) ?? []);
        this.names++;
        if (preferred.given === "b33" || !preferred.destination) this.short++;
        this.omitted += further.filter(({ b32 }) =>
          !(sent ?? [preferred.b32]).includes(b32)
        ).length;
      }
    }
  }

  #isChosen(name: string): boolean {
    return this.#only?.has(name) ?? true;
  }

  #wwwNames(): string[] {
    const found: string[] = [];
    while (true) {
      const names = this.#listing.names({
        after: found.at(-1) ?? "www.",
        limit: 500,
        book: this.#book,
      })
        .filter((name) => name.startsWith("www."));
      if (names.length === 0) {
        return found.filter((name) => withoutWww(name) && this.#isChosen(name));
      }
      found.push(...names);
    }
  }

  /**
   * The signed commands in effect, plus the registrations of the names that those commands touch or
   * that start with "www.".
   */
  #storyLines(wwwNames: readonly string[]): StoryLine[] {
    const commands = commandsInEffect(this.#db, this.#books).map(storyLineOf)
      .filter((line) => line.names.every((name) => this.#isChosen(name)));
    const names = [...new Set([...wwwNames, ...commands.flatMap((line) => line.names)])];
    const registrations = linesInEffect(this.#db, names, this.#books).filter(isRegistration);
    // The lines of `router` come first, so that the lines of `local`, the user's own book, override
    // them.
    const rank = ({ stored }: StoryLine): number => this.#books.indexOf(stored.book);
    return [...commands, ...registrations.map(storyLineOf)]
      .sort((a, b) => rank(b) - rank(a) || a.stored.id - b.stored.id);
  }

  #preferredEntries(names: readonly string[]): Map<string, FullEntry> {
    const wanted = names.filter((name) => !this.#without.has(name));
    const entries = this.#listing.entries(wanted, this.#book);
    return new Map(entries.reverse().map((entry) => [entry.name!, entry]));
  }
}

function isRegistration({ action }: StoredLine): boolean {
  return action === "add";
}

function standingAlone(entry: FullEntry, signed: readonly StoredLine[]): string[] {
  const plain = plainLine(entry);
  const texts = signed
    .filter((line) => line.book === entry.book && line.b32 === entry.b32 && isRegistration(line))
    .map(({ text }) => text);
  if (entry.given === "b33") return [plain];
  return texts.length > 0 && givesPlainly(texts.at(-1)!, plain) ? texts : [...texts, plain];
}
