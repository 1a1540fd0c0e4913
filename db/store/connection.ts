import { backup } from "node:sqlite";
import { failed } from "../../lib/errors.ts";
import {
  absolutePathOf,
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

/** Options that only `restore` uses. */
interface OwnOptions {
  /** Works on a copy in memory, and leaves the file as it is. */
  readonly copy?: boolean;
  /** Bytes to make that copy from, in place of the file's. */
  readonly content?: Uint8Array;
  /** Opens a damaged book without checking or upgrading its format. */
  readonly asItIs?: boolean;
}

const READ_CACHE_KIB = 16 * 1024;
/** An import into a large book grows its indexes at random places. */
const WRITE_CACHE_KIB = 48 * 1024;

/**
 * Before a read, a connection checks whether the file has been replaced or upgraded, unless it has
 * checked within this many milliseconds. A check costs half as much as a lookup.
 */
export const FILE_CHECK_INTERVAL = 1;

/** What a connection has open. */
type Source =
  /** The book's file. `identity` shows when another file has taken its path. */
  | { readonly kind: "file"; readonly identity: string }
  /** A copy of the file in memory, because nothing can be written where the file is. */
  | { readonly kind: "copy"; readonly stamp: string }
  /** An empty book, until there is a file, so that reading creates nothing. */
  | { readonly kind: "stand-in" }
  /** A book that is only in memory: `:memory:`, or the copy of a backup. */
  | { readonly kind: "memory" };

const REPLACED = Symbol("the file has been replaced");

/**
 * A connection to the SQLite file at a path. If another file takes that path, the connection
 * reopens it. Only code in db/store/ passes it SQL.
 */
export class Connection extends Statements {
  readonly path: string;
  /** The last step that was made through this connection. */
  lastOwnStep: number | null = null;
  /** The absolute path, which stays right if the working folder changes. */
  readonly #absolutePath: string;
  readonly #busyTimeout: number;
  readonly #queryOnly: boolean;
  readonly #openFile: (path: string, busyTimeout: number) => Database;
  /**
   * Null while there is no file and nothing has been read. The empty stand-in book is made at the
   * first read.
   */
  #opened: Database | null = null;
  #source: Source = { kind: "memory" };
  #timesOpened = 0;
  #checkedAt = 0;
  #closed = false;

  constructor(path: string, options: OpenOptions & OwnOptions = {}) {
    super();
    const { busyTimeout = 60_000, queryOnly = false, copy = false, asItIs = false } = options;
    if (path === "") throw failed("book_unreadable", "the book's path is empty");
    this.path = path;
    this.#absolutePath = absolutePathOf(path);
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

  /**
   * A number that differs once another file has been opened. Versions include it, as the new file's
   * counters may repeat the old file's.
   */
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

  /**
   * Runs a read. It first reopens the file if that has been replaced, and turns SQLite's errors
   * into ours. Every public read goes through it.
   */
  read<T>(body: () => T): T {
    return this.#guard(() => {
      const isDue = this.#source.kind === "stand-in" ||
        performance.now() - this.#checkedAt >= FILE_CHECK_INTERVAL;
      if (isDue && !this.db.isTransaction) this.#follow();
      return body();
    });
  }

  /** Runs several reads in one transaction, so that all see the same state of the book. */
  snapshot<T>(body: () => T): T {
    return this.read(() => this.db.isTransaction ? body() : transact(this.db, "DEFERRED", body));
  }

  /**
   * Runs `body` in one write transaction. If the file is replaced while this waits for the lock, it
   * starts again on the new file.
   */
  write<T>(body: () => T, { create = true, dryRun = false }: WriteOptions = {}): T {
    return this.#guard(() => {
      while (true) {
        this.#follow();
        if (this.#source.kind === "stand-in" && create && !dryRun && !this.#queryOnly) {
          createPrivateFile(this.#absolutePath);
          this.#open({ orCopy: false });
          // A change to the stand-in would be acknowledged, and lost.
          if (!this.stored) throw failed("book_unwritable", `${this.path} cannot be created`);
        }
        // The file could not be written when it was opened, but the disk may have room by now.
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

  /**
   * Moves the write-ahead log into the file and empties it. False if a reader still needs the log
   * after `timeout` ms.
   */
  emptyLog(timeout: number): boolean {
    return this.read(() => {
      this.db.exec(`PRAGMA busy_timeout = ${Math.min(timeout, this.#busyTimeout)}`);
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
   * Removes the partial copies that killed restores and backups have left beside the book. Call it
   * inside `write`: a restore by release 1.2.0 makes no lock file, so only holding the book's lock
   * proves that none is running.
   */
  removeAbandonedCopies(): void {
    if (this.#source.kind !== "memory") removeAbandonedPartials(this.#absolutePath);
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

  /**
   * Whether the book's file exists. For a read-only connection a file without tables does not
   * count, as opening it would wait for the program that is creating it.
   */
  #isThere(): boolean {
    if (identityOf(this.#absolutePath) === null) return false;
    return !this.#queryOnly || hasFormat(this.#absolutePath, this.#busyTimeout);
  }

  /**
   * Whether the file at the path has appeared, been replaced, or changed since it was copied.
   * Throws if it has been upgraded to a newer format.
   */
  #isOutdated(): boolean {
    const source = this.#source;
    switch (source.kind) {
      case "memory":
        return false;
      case "stand-in":
        return this.#isThere();
      case "copy":
        return stampOf(this.#absolutePath) !== source.stamp;
      case "file":
        if (identityOf(this.#absolutePath) !== source.identity) return true;
        checkNotNewer(this.value("PRAGMA user_version")!, this.path);
        return false;
    }
  }

  #follow(): void {
    const now = performance.now();
    if (this.#isOutdated()) this.#open({ orCopy: true });
    this.#checkedAt = now;
  }

  /**
   * Opens the file at the path or, with `orCopy`, a copy in memory if the file cannot be written.
   * On failure the previous database stays open.
   */
  #open({ orCopy }: { orCopy: boolean }): void {
    const [path, busyTimeout] = [this.#absolutePath, this.#busyTimeout];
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
