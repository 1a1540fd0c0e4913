import { type B33, plainB33 } from "../lib/address/b33.ts";
import { readPastedName } from "../lib/address/pasted.ts";
import { type Book, BOOKS } from "../lib/books.ts";
import { utf8 } from "../lib/encoding/bytes.ts";
import { type Chunks, toChunks } from "../lib/encoding/chunks.ts";
import { readList } from "../lib/formats/list.ts";
import { parseNote } from "../lib/formats/list_item.ts";
import type { Destination } from "../lib/structures/destination.ts";
import { BookView } from "./book_view.ts";
import { addAddress, type AddOptions, type AddResult } from "./edit/add.ts";
import { type RouterAnswer, storeAnswer } from "./edit/answers.ts";
import { moveNames, type MoveOptions, type MoveResult } from "./edit/move.ts";
import {
  type EditResult,
  noteName,
  removeEntries,
  renameName,
  type RenameOptions,
} from "./edit/names.ts";
import { type Backup, restoreBook, type RestoreResult } from "./edit/restore.ts";
import { type RevertResult, revertStep } from "./edit/revert.ts";
import { acceptConflicts, dismissConflicts } from "./edit/settle.ts";
import { subscribe, unsubscribe, type UnsubscribeResult } from "./edit/subscriptions.ts";
import { forgetHistory, undoLastStep, type UndoResult } from "./edit/undo.ts";
import { exportBook, type ExportOptions, type ExportReport } from "./lists/export.ts";
import { importLists, type ImportOptions, type ListPart } from "./lists/import.ts";
import type { ImportReport } from "./lists/import_report.ts";
import { applyDownloads, type FeedDownload, type FeedUpdate } from "./lists/update.ts";
import { ProbeLog } from "./probe_log.ts";
import { checkBook, type CheckReport } from "./read/check.ts";
import { type Conflict, listConflicts } from "./read/conflicts.ts";
import { type Feed, listFeeds } from "./read/feeds.ts";
import { type HistoryStep, listSteps, type NameChange, nameHistory } from "./read/history.ts";
import { briefEntry, type Entry, Listing } from "./read/listing.ts";
import { wasRemoved } from "./read/removals.ts";
import { backUp, backupBytes } from "./store/backup.ts";
import { type ConflictOptions, countOpenConflicts } from "./store/conflicts.ts";
import { Connection, type OpenOptions } from "./store/connection.ts";
import { readCounter } from "./store/counters.ts";
import { type EditionRecord, findEdition, saveEdition } from "./store/editions.ts";
import { linesInEffect } from "./store/lines.ts";
import {
  allMappings,
  type EncryptedSite,
  findMapping,
  incompleteAddresses,
} from "./store/mappings.ts";
import { commonSources } from "./store/ordered_names.ts";
import { privateNames } from "./store/private_names.ts";
import { Step } from "./store/step.ts";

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
  /**
   * A read-only view of what visitors may see: the `local` and `router` books, without sources,
   * dates or notes.
   */
  readonly publicView: BookView;
  /** The stored results of probes: which sites were up or down when last checked. */
  readonly probes: ProbeLog;

  private constructor(db: Connection) {
    super(db, "owner");
    this.#db = db;
    this.publicView = new BookView(db, "public");
    this.probes = new ProbeLog(db, this);
  }

  /** Opens a book, whose file is created when it is first written. `:memory:` has no file. */
  static open(path: string, options?: OpenOptions): AddressBook {
    return new AddressBook(new Connection(path, options));
  }

  /**
   * Checks a backup, and puts it in the place of the book at `path`, which may be damaged, missing
   * or open in other programs. The old book is kept beside it.
   */
  static restore(backup: Backup, path: string): Promise<RestoreResult> {
    return restoreBook(backup, path);
  }

  /**
   * The number of the last step that this object made, or null if it has made none. Steps by other
   * programs do not count.
   */
  get lastOwnStep(): number | null {
    return this.#db.lastOwnStep;
  }

  /** The path that the book was opened with. */
  get path(): string {
    return this.#db.path;
  }

  /** False until the book's file has been made, by its first change. */
  get exists(): boolean {
    return this.#db.stored;
  }

  /** Creates the book's file now, if there is none. This adds no step to the history. */
  create(): void {
    if (!this.exists) this.#db.write(() => {});
  }

  /** An opaque value that differs after every change, by this or any other program. */
  get version(): string {
    return this.#db.version;
  }

  /**
   * An opaque value that differs after every change to the public names. An edit of private data
   * alone leaves the value as it is, but any undo, revert or restore may change it.
   */
  get publicVersion(): string {
    return this.#db.read(() => `${this.#db.fileNumber} ${readCounter(this.#db, "public")}`);
  }

  /**
   * The ETag and Last-Modified time that a published feed was last served with, or null if none are
   * stored.
   */
  edition(feed: string): EditionRecord | null {
    return this.#db.read(() => findEdition(this.#db, feed));
  }

  /**
   * Stores a published feed's ETag and Last-Modified time, so that they survive a restart of the
   * server. This adds no step to the history, and does not create the book's file.
   */
  saveEdition(edition: EditionRecord): void {
    this.#db.write(() => saveEdition(this.#db, edition), { create: false });
  }

  /**
   * Adds a name for an address: a destination, b32, b33 or hash, in any form that people paste. If
   * `name` is null, a jump link or a hosts.txt line supplies its own name, and any other address is
   * kept without a name. `address` may also be a name that the book has: `add("pet.i2p",
   * "known.i2p")` gives known.i2p's site a second name.
   */
  add(name: string | null, address: string | Destination, options: AddOptions = {}): AddResult {
    return addAddress(this.#db, name, address, options);
  }

  /**
   * Removes a name, or an address that is kept without a name. The removal of a public entry is
   * remembered, so that no feed brings that entry back.
   */
  remove(nameOrAddress: string, options: { book?: Book } = {}): EditResult {
    return this.removeAll([nameOrAddress], options)[0];
  }

  /**
   * Removes several names or nameless addresses in one step. If any is not in the book, it throws
   * and removes none.
   */
  removeAll(namesOrAddresses: readonly string[], options: { book?: Book } = {}): EditResult[] {
    return this.#edit("remove", (step) => removeEntries(step, namesOrAddresses, options.book));
  }

  /** Moves a name to another book, with its note and dates. */
  move(name: string, book: Book, options: MoveOptions = {}): MoveResult {
    return this.moveAll([name], book, options)[0];
  }

  /**
   * Moves several names to another book in one step. If any cannot be moved, it throws and moves
   * none.
   */
  moveAll(names: readonly string[], book: Book, options: MoveOptions = {}): MoveResult[] {
    return this.#edit("move", (step) => moveNames(step, names, book, options));
  }

  /** Renames a name within its book. */
  rename(from: string, to: string, options: RenameOptions = {}): EditResult {
    const names = { from: readPastedName(from), to: readPastedName(to) };
    return this.#edit("rename", (step) => renameName(step, names, options));
  }

  /** Sets a name's note. Empty text removes it. */
  note(name: string, text: string, options: { book?: Book } = {}): EditResult {
    const [stored, note] = [readPastedName(name), parseNote(text)];
    return this.#edit("note", (step) => noteName(step, stored, note, options.book));
  }

  /** The addresses that are kept without a name. */
  nameless(): Entry[] {
    const listing = new Listing(this.#db, "owner");
    return this.#db.snapshot(() => listing.nameless()).map((entry) => briefEntry(entry, "owner"));
  }

  /**
   * Up to fifty of the sources that names came from, such as feed URLs and file names. The source
   * with the most names is first.
   */
  sources(): string[] {
    return this.#db.read(() => commonSources(this.#db, 50));
  }

  /** The signed lines that led to a name's entries, byte for byte and oldest first. */
  signedLines(name: string): string[] {
    return this.#db.read(() => linesInEffect(this.#db, [readPastedName(name)], BOOKS)).map((
      { text },
    ) => text);
  }

  /**
   * Whether the user has removed that address from the name, and the name does not point to the
   * address now.
   */
  wasRemoved(name: string, address: string): boolean {
    return this.#db.snapshot(() => wasRemoved(this.#db, readPastedName(name), address));
  }

  /** Every name that is in the private book, or has been there. */
  everPrivate(): string[] {
    return [...new Set(this.#db.read(() => privateNames(this.#db)).map(({ name }) => name))];
  }

  /**
   * Every encrypted site that the user has stored: its b33, secret, client key and proven
   * destination.
   */
  encryptedSites(): EncryptedSite[] {
    return this.#db.read(() => allMappings(this.#db));
  }

  /**
   * The stored encrypted site that has this b33's public key, or null. The b33's flags need not
   * match.
   */
  encryptedSite(b33: B33): EncryptedSite | null {
    return this.#db.read(() => findMapping(this.#db, plainB33(b33)));
  }

  /** The b32 and b33 addresses whose destination is missing or unproven. */
  incomplete(): string[] {
    return this.#db.read(() => incompleteAddresses(this.#db));
  }

  /**
   * Stores, in one step, the destinations that a router returned for names, b32s or b33s. If a
   * destination lacks the hash or key that was asked for, it throws and stores none.
   */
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

  /**
   * Imports several parsed lists, such as the files of a router's folder, as one step. Throws an
   * `ImportError` if nothing is kept.
   */
  importLists(parts: Iterable<ListPart>, options: ImportOptions = {}): ImportReport {
    const { source = "import", dryRun } = options;
    return Step.run(
      this.#db,
      { command: "import", source, dryRun },
      (step) => importLists(step, parts, options),
    );
  }

  /**
   * Exports the book, by default its public names as a hosts.txt. It calls `write` with each piece
   * of the text.
   */
  export(write: (text: string) => void, options: ExportOptions = {}): ExportReport {
    return exportBook(this.#db, write, options);
  }

  /** Subscribes to a feed, without fetching it. Gives the URL as it is stored. */
  subscribe(url: string, options: { clearnet?: boolean } = {}): { url: string; isNew: boolean } {
    return Step.run(this.#db, { command: "subscribe" }, (step) => subscribe(step, url, options));
  }

  /**
   * Ends a subscription. The feed's names stay in the book, unless `removeNames` is set: then the
   * result's `removed` counts the names that were removed.
   */
  unsubscribe(
    url: string,
    options: { removeNames?: boolean } = {},
  ): UnsubscribeResult {
    return this.#edit("unsubscribe", (step) => unsubscribe(step, url, options));
  }

  /** The subscriptions, each with the result of its last fetch. */
  feeds(): Feed[] {
    return this.#db.read(() => listFeeds(this.#db));
  }

  /**
   * Applies downloaded feeds to the `router` book, in one step. To download and apply them, use
   * `updateFeeds`.
   */
  applyFeeds(downloads: readonly FeedDownload[]): FeedUpdate[] {
    return this.#edit("update", (step) => applyDownloads(step, downloads));
  }

  /**
   * The conflicts, oldest first: claims by lists on a name, which the book did not follow. By
   * default only the open ones.
   */
  conflicts(options?: ConflictOptions): Conflict[] {
    return this.#db.read(() => listConflicts(this.#db, options));
  }

  /** How many conflicts are open. */
  conflictCount(): number {
    return this.#db.read(() => countOpenConflicts(this.#db));
  }

  /**
   * Settles a conflict in favour of the list: points the name to the claimed site or, if the claim
   * is a removal, takes that site from the name.
   */
  acceptConflict(id: number): Conflict {
    return this.acceptConflicts([id])[0];
  }

  /**
   * Accepts the claims of several conflicts in one step. If an id is unknown, or two claims are on
   * the same name, it throws and accepts none.
   */
  acceptConflicts(ids: readonly number[]): Conflict[] {
    return this.#edit("accept", (step) => acceptConflicts(step, ids));
  }

  /**
   * Settles a conflict against the list: the name stays as it is, and the same claim raises no
   * conflict again. The dismissed conflict gets a new id.
   */
  dismissConflict(id: number): Conflict {
    return this.dismissConflicts([id])[0];
  }

  /** Dismisses several conflicts in one step, or with "all" every open conflict. */
  dismissConflicts(ids: readonly number[] | "all"): Conflict[] {
    return this.#edit("dismiss", (step) => dismissConflicts(step, ids));
  }

  /**
   * The latest steps, newest first: 50, unless `limit` is given. With `before`, only steps with a
   * lower number.
   */
  history(options: { limit?: number; before?: number } = {}): HistoryStep[] {
    return this.#db.read(() => listSteps(this.#db, options.limit ?? 50, options.before));
  }

  /**
   * The steps that added, changed or removed a name, newest first, with its addresses before and
   * after each.
   */
  nameHistory(name: string): NameChange[] {
    return this.#db.snapshot(() => nameHistory(this.#db, readPastedName(name)));
  }

  /**
   * Takes back the last step, and deletes it from the history. If `step` is given, it throws unless
   * that is the last step's number.
   */
  undo(options: { step?: number } = {}): UndoResult {
    return undoLastStep(this.#db, options.step);
  }

  /**
   * Takes back the earlier step with that number, as a new step. Names that later steps have
   * changed again stay as they are, and are listed in the result's `left`.
   */
  revert(step: number): RevertResult {
    return this.#edit("revert", (current) => revertStep(current, step));
  }

  /**
   * Erases the history from the file, and with it every removed entry. This cannot be undone. It
   * throws `book_busy` if another program is still reading the old data, which then stays on disk:
   * call it again when that read has ended.
   */
  forgetHistory(): { forgotten: number } {
    return { forgotten: forgetHistory(this.#db) };
  }

  /**
   * Checks the book for damage: SQLite's pages, the schema's rules, every destination's hash and
   * every signature.
   */
  check(): CheckReport {
    return this.#db.snapshot(() => checkBook(this.#db));
  }

  /** Copies the book to a new file, also while others write to it. */
  backup(path: string): Promise<void> {
    return backUp(this.#db, path);
  }

  /** Returns a backup of the book as the bytes of one SQLite file, without writing to disk. */
  backupBytes(): Uint8Array {
    return backupBytes(this.#db);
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
