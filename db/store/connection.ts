import { backup } from "node:sqlite";
import { failed } from "../../lib/errors.ts";
import {
  cannotWriteThere,
  checkNotNewer,
  checkSpareFiles,
  createPrivateFile,
  type Database,
  hasFormat,
  identityOf,
  IN_MEMORY,
  openAsItIs,
  openBook,
  openCopy,
  sqlitePath,
  stampOf,
  transact,
  wholePathOf,
} from "./book_file.ts";
import { removeAbandonedPartials } from "./partial_files.ts";
import { explained, explainedAsUnwritable } from "./sqlite_errors.ts";
import { Statements } from "./statements.ts";

export interface OpenOptions {
  /** How long a change waits for another program's to end, in milliseconds. A minute by default. */
  readonly busyTimeout?: number;
  /** Refuses every change, with `book_read_only`. An older format is still upgraded on opening. */
  readonly queryOnly?: boolean;
  /** Called when a file of an older format has been upgraded. */
  readonly onUpgrade?: () => void;
}

export interface WriteOptions {
  /** False for a change that can do nothing to an empty book, and so makes no file. */
  readonly create?: boolean;
  readonly dryRun?: boolean;
}

/** For `restore` alone. */
interface OwnOptions {
  /** Works on a copy in memory, and leaves the file as it is. */
  readonly copy?: boolean;
  /** What to make that copy of, in the file's place. */
  readonly content?: Uint8Array;
  /** Takes a damaged book in whatever format it has. */
  readonly asItIs?: boolean;
}

const READ_CACHE_KIB = 16 * 1024;
/** An import into a large book grows its indexes at random places. */
const WRITE_CACHE_KIB = 48 * 1024;

/**
 * A read looks whether the file has been replaced or upgraded, unless it has looked within this
 * many milliseconds. To look costs half as much as a lookup.
 */
export const LOOK_INTERVAL = 1;

/** What a connection has open. */
type Source =
  /** The book's file, for as long as the path leads to that one. */
  | { readonly kind: "file"; readonly identity: string }
  /** A copy of it in memory, as nothing can be written where it is. */
  | { readonly kind: "copy"; readonly stamp: string }
  /** An empty book, until there is a file, so that reading creates nothing. */
  | { readonly kind: "stand-in" }
  /** A book that follows no file. */
  | { readonly kind: "memory" };

const REPLACED = Symbol("the file has been replaced");

/**
 * The SQLite file at a path, whichever that is by now. Only the files of this folder give it SQL.
 */
export class Connection extends Statements {
  readonly path: string;
  /** The last step that was made through this connection. */
  lastOwnStep: number | null = null;
  /** The path, whatever becomes of the working folder. */
  readonly #wholePath: string;
  readonly #busyTimeout: number;
  readonly #queryOnly: boolean;
  readonly #openFile: (path: string, busyTimeout: number) => Database;
  /** Null for a stand-in that nobody has read yet. A first change never needs one. */
  #opened: Database | null = null;
  #source: Source = { kind: "memory" };
  #timesOpened = 0;
  #lookedAt = 0;
  #closed = false;

  constructor(path: string, options: OpenOptions & OwnOptions = {}) {
    super();
    const { busyTimeout = 60_000, queryOnly = false, copy = false, asItIs = false } = options;
    if (path === "") throw failed("book_unreadable", "the book's path is empty");
    this.path = path;
    this.#wholePath = wholePathOf(path);
    this.#busyTimeout = Math.trunc(busyTimeout);
    this.#queryOnly = queryOnly;
    this.#openFile = asItIs ? openAsItIs : (...where) => openBook(...where, options.onUpgrade);
    try {
      this.#guard(() => {
        if (!copy && path !== IN_MEMORY) return this.#open({ orCopy: true });
        const db = copy
          ? openCopy(path, this.#busyTimeout, options.content)
          : openBook(path, this.#busyTimeout);
        this.#use(db, { kind: "memory" });
      });
    } catch (error) {
      // While it is open, Windows lets no restore replace the file.
      this.close();
      throw error;
    }
  }

  /** Whether there is a file yet. */
  get stored(): boolean {
    return this.read(() => this.#source.kind !== "stand-in");
  }

  /** A number that differs once another file has been opened, whose own numbers may be any. */
  get fileNumber(): number {
    return this.read(() => this.#timesOpened);
  }

  /** False after a failure that made SQLite roll everything back. */
  get inTransaction(): boolean {
    return this.db.isTransaction;
  }

  /** A value that differs after every change, by this or any other program. */
  get version(): string {
    return this.read(() =>
      [this.#timesOpened, this.value("PRAGMA data_version"), this.value("SELECT total_changes()")]
        .join()
    );
  }

  /** Every public read goes through this, which follows the path and words SQLite's errors. */
  read<T>(body: () => T): T {
    return this.#guard(() => {
      const isDue = this.#source.kind === "stand-in" ||
        performance.now() - this.#lookedAt >= LOOK_INTERVAL;
      if (isDue && !this.db.isTransaction) this.#follow();
      return body();
    });
  }

  /** Reads several times from one state of the book. */
  snapshot<T>(body: () => T): T {
    return this.read(() => this.db.isTransaction ? body() : transact(this.db, "DEFERRED", body));
  }

  /** One transaction, on the file that is at the path once no other program is writing. */
  write<T>(body: () => T, { create = true, dryRun = false }: WriteOptions = {}): T {
    return this.#guard(() => {
      while (true) {
        this.#follow();
        if (this.#source.kind === "stand-in" && create && !dryRun && !this.#queryOnly) {
          createPrivateFile(this.#wholePath);
          this.#open({ orCopy: false });
          // A change to the stand-in would be acknowledged, and lost.
          if (!this.stored) throw failed("book_unwritable", `${this.path} cannot be created`);
        }
        // There may be room by now.
        if (this.#source.kind === "copy") this.#open({ orCopy: false });
        this.setCache(WRITE_CACHE_KIB);
        try {
          return transact(this.db, "IMMEDIATE", () => {
            if (this.#source.kind === "file" && this.#isOutdated()) throw REPLACED;
            return body();
          }, { keep: !dryRun });
        } catch (error) {
          if (error !== REPLACED) throw error;
        } finally {
          this.setCache(READ_CACHE_KIB);
        }
      }
    });
  }

  /** Inside a transaction: keeps all that `body` does, or nothing if it throws. */
  savepoint<T>(body: () => T): T {
    this.db.exec("SAVEPOINT part");
    try {
      return body();
    } catch (error) {
      if (this.db.isTransaction) this.db.exec("ROLLBACK TO part");
      throw error;
    } finally {
      if (this.db.isTransaction) this.db.exec("RELEASE part");
    }
  }

  setCache(kib: number): void {
    this.db.exec(`PRAGMA cache_size = -${kib}`);
  }

  /** Maps the file into memory, so that to read a page takes no system call and no copy. */
  mapFile(): void {
    this.db.exec(`PRAGMA mmap_size = ${2 ** 30}`);
  }

  /** Moves the log into the file and empties it. False if a reader holds on past `patience` ms. */
  emptyLog(patience: number): boolean {
    return this.read(() => {
      this.db.exec(`PRAGMA busy_timeout = ${Math.min(patience, this.#busyTimeout)}`);
      try {
        return !this.row<{ busy: number }>("PRAGMA wal_checkpoint(TRUNCATE)")!.busy;
      } finally {
        this.db.exec(`PRAGMA busy_timeout = ${this.#busyTimeout}`);
      }
    });
  }

  /** Writes the book, as it is at one moment, over the database at `path`, in one transaction. */
  async copyTo(path: string): Promise<void> {
    // One step for all pages: between two steps, another program's write would restart it.
    await backup(this.db, sqlitePath(path), { rate: 2 ** 31 - 1 });
  }

  /**
   * Removes what killed restores and backups have left beside the book. Call it inside `write`: a
   * restore of release 1.2.0 shows that it is running only by the book's lock.
   */
  removeAbandonedCopies(): void {
    if (this.#source.kind !== "memory") removeAbandonedPartials(this.#wholePath);
  }

  /** The book as the bytes of one file. */
  serialize(): Uint8Array {
    return this.snapshot(() => this.db.serialize());
  }

  close(): void {
    if (!this.#closed) this.#opened?.close();
    this.#closed = true;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #guard<T>(body: () => T): T {
    if (this.#closed) throw failed("book_closed", "the book has been closed");
    try {
      return body();
    } catch (error) {
      throw explained(error, this.path);
    }
  }

  /** To a reader, a file without tables is not there yet: it would wait for the first write. */
  #isThere(): boolean {
    if (identityOf(this.#wholePath) === null) return false;
    return !this.#queryOnly || hasFormat(this.#wholePath, this.#busyTimeout);
  }

  /** Whether the path has something else than what is open. It throws for a newer format. */
  #isOutdated(): boolean {
    const source = this.#source;
    switch (source.kind) {
      case "memory":
        return false;
      case "stand-in":
        return this.#isThere();
      case "copy":
        return stampOf(this.#wholePath) !== source.stamp;
      case "file":
        if (identityOf(this.#wholePath) !== source.identity) return true;
        checkNotNewer(this.value("PRAGMA user_version")!, this.path);
        return false;
    }
  }

  #follow(): void {
    const now = performance.now();
    if (this.#isOutdated()) this.#open({ orCopy: true });
    this.#lookedAt = now;
  }

  /** Opens what is at the path. If that fails, what was open stays so. */
  #open({ orCopy }: { orCopy: boolean }): void {
    const [path, busyTimeout] = [this.#wholePath, this.#busyTimeout];
    // Taken first, so that a file that is replaced meanwhile is seen to be outdated.
    const identity = identityOf(path);
    if (identity === null || !this.#isThere()) {
      return this.#use(null, { kind: "stand-in" });
    }
    try {
      this.#use(this.#openFile(path, busyTimeout), { kind: "file", identity });
    } catch (error) {
      if (identityOf(path) !== identity) return this.#open({ orCopy });
      if (!cannotWriteThere(error)) throw error;
      checkSpareFiles(path);
      if (!orCopy) throw explainedAsUnwritable(error, this.path);
      const stamp = stampOf(path);
      this.#use(openCopy(path, busyTimeout), { kind: "copy", stamp });
    }
  }

  #use(db: Database | null, source: Source): void {
    this.#opened?.close();
    this.#opened = db;
    this.#source = source;
    this.#timesOpened++;
    this.forgetStatements();
    if (db) this.#setUp(db);
  }

  #setUp(db: Database): Database {
    db.exec(`PRAGMA cache_size = -${READ_CACHE_KIB}; PRAGMA query_only = ${this.#queryOnly}`);
    return db;
  }

  protected get db(): Database {
    return this.#opened ??= this.#setUp(openBook(IN_MEMORY, this.#busyTimeout));
  }
}
