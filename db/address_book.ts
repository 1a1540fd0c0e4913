import { parseHostName } from "../lib/address/host_name.ts";
import { parseQuery } from "../lib/address/query.ts";
import type { Book } from "../lib/books.ts";
import { utf8 } from "../lib/encoding/bytes.ts";
import { type Chunks, toChunks } from "../lib/encoding/chunks.ts";
import { readList } from "../lib/formats/list.ts";
import { parseNote } from "../lib/formats/list_item.ts";
import type { Destination } from "../lib/structures/destination.ts";
import { addAddress, type AddOptions, type AddResult } from "./edit/add.ts";
import { incompleteAddresses, type RouterAnswer, storeAnswer } from "./edit/answers.ts";
import { BookView } from "./book_view.ts";
import { checkBook, type CheckReport } from "./read/check.ts";
import {
  type Conflict,
  type ConflictOptions,
  countConflicts,
  listConflicts,
} from "./store/conflicts.ts";
import { Connection, type OpenOptions } from "./store/connection.ts";
import { type EditResult, noteName, removeName, removeNameless, renameName } from "./edit/names.ts";
import { exportBook, type ExportOptions, type ExportReport } from "./lists/export.ts";
import {
  forgetHistory,
  type HistoryStep,
  listSteps,
  type NameChange,
  nameHistory,
  undoableSteps,
  undoStep,
} from "./read/history.ts";
import {
  describeCounts,
  Importer,
  type ImportOptions,
  type ImportReport,
  type ListPart,
} from "./lists/import.ts";
import { briefEntry, type Entry, Listing } from "./read/listing.ts";
import { Resolver } from "./read/lookup.ts";
import { allSites, type EncryptedSite } from "./store/mappings.ts";
import { signedLinesOf } from "./lists/publish.ts";
import { acceptConflict, dismissConflict } from "./edit/settle.ts";
import { Step } from "./store/step.ts";
import { type Feed, listFeeds, subscribe, unsubscribe } from "./store/subscriptions.ts";
import { applyDownloads, type FeedDownload, type FeedUpdate } from "./lists/update.ts";

/**
 * An I2P address book in one SQLite file. It makes no connection. Each change is one transaction
 * and one step that can be undone, and several programs may use the file at once.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * using book = AddressBook.open(":memory:");
 * const b32 = "exylv3t6imnh67q2xryrjbe5q44l4ki5mm5vqw4pvitvbqtm6swa.b32.i2p";
 * book.add("example.i2p", b32);
 *
 * assert.deepEqual(book.lookup(b32).matches[0].names, ["example.i2p"]);
 * assert.equal(book.jump("example.i2p"), `http://example.i2p/?i2paddresshelper=${b32}`);
 * book.undo();
 * assert.equal(book.lookup("example.i2p").found, false);
 * ```
 */
export class AddressBook extends BookView {
  readonly #db: Connection;
  /** The book as others may see it. */
  readonly publicView: BookView;

  private constructor(db: Connection) {
    super(db, true);
    this.#db = db;
    this.publicView = new BookView(db, false);
  }

  /** Opens a book, whose file is created when it is first written. `:memory:` has no file. */
  static open(path: string, options?: OpenOptions): AddressBook {
    return new AddressBook(new Connection(path, options));
  }

  /** The path that the book was opened with. */
  get path(): string {
    return this.#db.path;
  }

  /** An opaque value that differs after every change, by this or any other program. */
  get version(): string {
    return this.#db.version;
  }

  /** Adds a destination, b32, b33 or hash, under a name or under none. */
  add(name: string | null, address: string | Destination, options: AddOptions = {}): AddResult {
    return addAddress(this.#db, name, address, options);
  }

  /** Removes a name, or an address that has none. No list brings the same entry back. */
  remove(nameOrAddress: string, options: { book?: Book } = {}): EditResult {
    const query = parseQuery(nameOrAddress);
    return this.#edit("remove", (step) => {
      if (query.kind === "name") return removeName(step, query.name, options.book);
      return removeNameless(
        step,
        query.kind === "bytes" ? { kind: "b32", hash: query.bytes } : query,
      );
    });
  }

  /** Renames a name within its book. */
  rename(from: string, to: string, options: { book?: Book; replace?: boolean } = {}): EditResult {
    const names: [string, string] = [parseHostName(from), parseHostName(to)];
    return this.#edit("rename", (step) => renameName(step, names, options));
  }

  /** Sets a name's note. Empty text removes it. */
  note(name: string, text: string, options: { book?: Book } = {}): EditResult {
    const [stored, note] = [parseHostName(name), parseNote(text)];
    return this.#edit("note", (step) => noteName(step, stored, note, options.book));
  }

  /** The addresses that are kept without a name. */
  nameless(): Entry[] {
    const listing = new Listing(this.#db, new Resolver(this.#db, true), true);
    return this.#db.snapshot(() => listing.nameless()).map((entry) => briefEntry(entry, true));
  }

  /** The signed lines that led to a name's entries, byte for byte and oldest first. */
  signedLines(name: string): string[] {
    return this.#db.read(() => signedLinesOf(this.#db, parseHostName(name)));
  }

  /** Every b33 mapping, with its secret and client key. */
  encryptedSites(): EncryptedSite[] {
    return this.#db.read(() => allSites(this.#db));
  }

  /** The b32 and b33 addresses whose destination is missing or unproven. */
  incomplete(): string[] {
    return this.#db.read(() => incompleteAddresses(this.#db));
  }

  /** Stores a router's answers, each only if it has the hash or key that was asked for. */
  storeAnswers(answers: readonly RouterAnswer[]): void {
    if (answers.length === 0) return;
    Step.run(this.#db, { command: "lookup", source: "router" }, (step) => {
      for (const answer of answers) storeAnswer(step, answer);
      step.detail = answers.length === 1 ? answers[0].asked : `${answers.length} addresses`;
    });
  }

  /** Imports a list's content, in any known format. Throws an `ImportError` if nothing is kept. */
  import(content: string | Uint8Array | Chunks, options: ImportOptions = {}): ImportReport {
    const list = readList(toChunks(typeof content === "string" ? utf8(content) : content));
    return this.importLists([{ list }], options);
  }

  /** Imports several lists as one step. */
  importLists(parts: Iterable<ListPart>, options: ImportOptions = {}): ImportReport {
    const { source = "import", dryRun } = options;
    return Step.run(this.#db, { command: "import", source, dryRun }, (step) => {
      const importer = new Importer(step, options);
      let mayBeEmpty = false;
      for (const part of parts) {
        importer.read(part);
        // These have a header, which tells the export of an empty book from a wrong file.
        mayBeEmpty ||= ["json", "csv", "blockfile"].includes(part.list.format);
      }
      const report = importer.finish(mayBeEmpty);
      step.detail = `${source}: ${describeCounts(report)}`;
      return report;
    });
  }

  /** Streams an export to `write`. */
  export(write: (text: string) => void, options: ExportOptions = {}): ExportReport {
    return exportBook(this.#db, write, options);
  }

  /** Subscribes to a feed, without fetching it. Gives the URL as it is stored. */
  subscribe(url: string, options: { clearnet?: boolean } = {}): { url: string; isNew: boolean } {
    return Step.run(this.#db, { command: "subscribe" }, (step) => {
      const result = subscribe(step, url, options.clearnet ?? false);
      step.detail = result.url;
      return result;
    });
  }

  /** Ends a subscription. Its names stay. */
  unsubscribe(url: string): { url: string } {
    return this.#edit("unsubscribe", (step) => ({ url: step.detail = unsubscribe(step, url) }));
  }

  /** The subscriptions, with each one's last result. */
  feeds(): Feed[] {
    return this.#db.read(() => listFeeds(this.#db));
  }

  /** Applies feeds that have been fetched. `updateFeeds` does both. */
  applyFeeds(downloads: readonly FeedDownload[]): FeedUpdate[] {
    return this.#edit("update", (step) => applyDownloads(step, downloads));
  }

  /** The claims that were not followed, oldest first. */
  conflicts(options?: ConflictOptions): Conflict[] {
    return this.#db.read(() => listConflicts(this.#db, options));
  }

  /** How many conflicts are open. */
  conflictCount(): number {
    return this.#db.read(() => countConflicts(this.#db));
  }

  /** Does what the claim asked for. */
  acceptConflict(id: number): Conflict {
    return this.#edit("accept", (step) => acceptConflict(step, id));
  }

  /** Keeps the book as it is, and does not raise the claim again. */
  dismissConflict(id: number): Conflict {
    return this.#edit("dismiss", (step) => dismissConflict(step, id));
  }

  /** The last steps, newest first. `before` is a step's number. */
  history(options: { limit?: number; before?: number } = {}): HistoryStep[] {
    return this.#db.read(() => listSteps(this.#db, options.limit ?? 50, options.before));
  }

  /** What has changed a name, newest first. */
  nameHistory(name: string): NameChange[] {
    return this.#db.snapshot(() => nameHistory(this.#db, parseHostName(name)));
  }

  /** Takes back the last step. Given `step`, it refuses if another has been made since. */
  undo(options: { step?: number } = {}): HistoryStep & { readonly remaining: number } {
    const db = this.#db;
    return db.write(() => ({ ...undoStep(db, options.step), remaining: undoableSteps(db) }), {
      create: false,
    });
  }

  /** Erases the history from the file, and with it all that was removed. This cannot be undone. */
  forgetHistory(): { forgotten: number } {
    const forgotten = this.#db.write(() => forgetHistory(this.#db), { create: false });
    this.#db.read(() => this.#db.value("PRAGMA wal_checkpoint(TRUNCATE)"));
    return { forgotten };
  }

  /** Checks the file, every hash and every signature. */
  check(): CheckReport {
    return this.#db.snapshot(() => checkBook(this.#db));
  }

  /** Copies the book to a new file, also while others write to it. */
  backup(path: string): Promise<void> {
    return this.#db.backup(path);
  }

  close(): void {
    this.#db.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #edit<T>(command: string, body: (step: Step) => T): T {
    return Step.run(this.#db, { command, create: false }, body);
  }
}
