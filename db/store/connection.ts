import { backup, DatabaseSync, type SQLInputValue, type StatementSync } from "node:sqlite";
import { failed, I2pError, messageOf, refused } from "../../lib/errors.ts";
import { APPLICATION_ID, FORMAT_VERSION, MIGRATIONS } from "./migrations.ts";

export type Value = SQLInputValue;

export interface OpenOptions {
  /** How long a change waits for another program's to end, in milliseconds. A minute by default. */
  readonly busyTimeout?: number;
}

const READ_CACHE_KIB = 16 * 1024;
/** An import into a large book grows its indexes at random places. */
const WRITE_CACHE_KIB = 48 * 1024;

const BUSY = 5;

/** SQLite's primary result codes that have a cause outside the program. */
const FAILURES: Record<number, [code: string, cause: string] | undefined> = {
  [BUSY]: ["book_busy", "is busy: another program has been changing it for a long time"],
  8: ["book_read_only", "is read-only, or its folder is"],
  10: ["disk_error", "could not be read or written: the disk is full or failing"],
  11: ["book_damaged", "is damaged: restore it from a backup"],
  13: ["disk_full", "could not be written: the disk is full"],
  14: ["book_unreadable", "cannot be opened: it must be a file, in a folder that can be written"],
  26: ["not_a_book", "is not an i2pbook file, or its start is damaged"],
};

const MESSAGES = [
  [BUSY, /database is locked/],
  [8, /readonly/],
  [10, /disk I\/O/],
  [11, /malformed|corrupt|no such (table|column)|vtable constructor/],
  [13, /disk is full/],
  [14, /unable to open/],
  [26, /not a database|unsupported file format/],
] as const;

function sqliteCode(error: unknown): number | undefined {
  if (!(error instanceof Error) || error instanceof I2pError) return undefined;
  // Deno gives the number with some errors only.
  const code = "errcode" in error ? Number(error.errcode) & 0xff : 0;
  return code in FAILURES ? code : MESSAGES.find(([, text]) => text.test(error.message))?.[0];
}

/** Creates an empty file that only its owner can read. SQLite gives its own files the same mode. */
function createPrivateFile(path: string): void {
  const folder = path.replace(Deno.build.os === "windows" ? /[^\\/]*$/ : /[^/]*$/, "");
  const create = () => Deno.openSync(path, { createNew: true, write: true, mode: 0o600 }).close();
  try {
    create();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound) || !folder) throw error;
    Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
    create();
  }
}

/**
 * The SQLite file. Until it exists an empty book in memory stands in for it, so that reading
 * creates nothing. Rows come as arrays, which the runtime makes fastest.
 */
export class Connection {
  readonly path: string;
  readonly #busyTimeout: number;
  readonly #statements = new Map<string, StatementSync>();
  #db!: DatabaseSync;
  #standIn = false;
  #closed = false;

  constructor(path: string, { busyTimeout = 60_000 }: OpenOptions = {}) {
    if (path === "") throw failed("book_unreadable", "the book's path is empty");
    this.path = path;
    this.#busyTimeout = Math.trunc(busyTimeout);
    this.#standIn = path !== ":memory:" && !this.#exists();
    this.#guard(() => this.#open(this.#standIn ? ":memory:" : path));
  }

  /** Whether there is a file yet. */
  get stored(): boolean {
    return this.read(() => !this.#standIn);
  }

  /** A value that differs after every change, by this or any other program. */
  get version(): string {
    return this.read(() =>
      [this.#standIn, this.value("PRAGMA data_version"), this.changes()].join()
    );
  }

  changes(): number {
    return this.value<number>("SELECT total_changes()")!;
  }

  all<Row extends unknown[]>(sql: string, ...values: Value[]): Row[] {
    return this.#prepare(sql).all(...values) as unknown as Row[];
  }

  row<Row extends unknown[]>(sql: string, ...values: Value[]): Row | undefined {
    return this.#prepare(sql).get(...values) as unknown as Row | undefined;
  }

  value<T>(sql: string, ...values: Value[]): T | undefined {
    return this.row<[T]>(sql, ...values)?.[0];
  }

  column<T>(sql: string, ...values: Value[]): T[] {
    return this.all<[T]>(sql, ...values).map((row) => row[0]);
  }

  /** Streams rows. It has a statement of its own, as another use would end the iteration. */
  each<Row extends unknown[]>(sql: string, ...values: Value[]): Iterable<Row> {
    return this.#compile(sql).iterate(...values) as unknown as Iterable<Row>;
  }

  /** Makes a change. `get` is quicker than the statement's own `run`, which builds a result. */
  run(sql: string, ...values: Value[]): void {
    this.#prepare(sql).get(...values);
  }

  /** Every public read goes through this, which picks up a new file and words SQLite's errors. */
  read<T>(body: () => T): T {
    return this.#guard(() => {
      if (this.#standIn && !this.#db.isTransaction && this.#exists()) this.#attach();
      return body();
    });
  }

  /** Reads several times from one state of the book. */
  snapshot<T>(body: () => T): T {
    return this.read(() => this.#db.isTransaction ? body() : this.#transact("BEGIN", body, true));
  }

  /** One transaction. Without `create`, a book that has no file gets none. */
  write<T>(body: () => T, { create = true, dryRun = false } = {}): T {
    return this.read(() => {
      if (this.#standIn && create && !dryRun) {
        this.#create(this.path, true);
        this.#attach();
      }
      this.#db.exec(`PRAGMA cache_size = -${WRITE_CACHE_KIB}`);
      try {
        return this.#transact("BEGIN IMMEDIATE", body, !dryRun);
      } finally {
        this.#db.exec(`PRAGMA cache_size = -${READ_CACHE_KIB}`);
      }
    });
  }

  /** Inside a transaction: keeps all that `body` does, or nothing if it throws. */
  savepoint<T>(body: () => T): T {
    this.#db.exec("SAVEPOINT part");
    try {
      return body();
    } catch (error) {
      if (this.#db.isTransaction) this.#db.exec("ROLLBACK TO part");
      throw error;
    } finally {
      if (this.#db.isTransaction) this.#db.exec("RELEASE part");
    }
  }

  /** Copies the book as it is at one moment to a new file. */
  async backup(path: string): Promise<void> {
    if (!this.stored) throw refused("no_book", `there is no book at ${this.path} yet`);
    if (this.#exists(path)) throw refused("file_exists", `${path} exists, and is not overwritten`);
    if (this.read(() => this.value("PRAGMA quick_check(1)")) !== "ok") {
      throw failed(
        "book_damaged",
        `the book at ${this.path} is damaged, and so would its backup be`,
      );
    }
    const partial = `${path}.${crypto.randomUUID().slice(0, 8)}.part`;
    this.#create(partial, false);
    try {
      // One step for all pages: between two steps, another program's write would restart it.
      await backup(this.#db, partial, { rate: 2 ** 31 - 1 });
      Deno.renameSync(partial, path);
    } catch (error) {
      Deno.removeSync(partial);
      throw failed("backup_failed", `the backup to ${path} failed: ${messageOf(error)}`);
    }
  }

  close(): void {
    if (!this.#closed) this.#db.close();
    this.#closed = true;
  }

  #prepare(sql: string): StatementSync {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, statement = this.#compile(sql));
    return statement;
  }

  #compile(sql: string): StatementSync {
    // Deno has the method, but its types do not.
    const statement = this.#db.prepare(sql) as StatementSync & { setReturnArrays(on: true): void };
    statement.setReturnArrays(true);
    return statement;
  }

  #guard<T>(body: () => T): T {
    if (this.#closed) throw failed("book_closed", "the book has been closed");
    try {
      return body();
    } catch (error) {
      const failure = FAILURES[sqliteCode(error) ?? 0];
      throw failure ? failed(failure[0], `the book at ${this.path} ${failure[1]}`) : error;
    }
  }

  #transact<T>(begin: string, body: () => T, keep: boolean): T {
    this.#db.exec(begin);
    try {
      const result = body();
      if (keep) this.#db.exec("COMMIT");
      return result;
    } finally {
      if (this.#db.isTransaction) this.#db.exec("ROLLBACK");
    }
  }

  #exists(path = this.path): boolean {
    try {
      return Boolean(Deno.statSync(path));
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) return false;
      throw failed("book_unreadable", `${path} cannot be read: ${messageOf(error)}`);
    }
  }

  #create(path: string, mayExist: boolean): void {
    try {
      createPrivateFile(path);
    } catch (error) {
      if (mayExist && error instanceof Deno.errors.AlreadyExists) return;
      throw failed("book_unwritable", `${path} cannot be created: ${messageOf(error)}`);
    }
  }

  #attach(): void {
    const standIn = this.#db;
    try {
      this.#open(this.path);
    } catch (error) {
      this.#db = standIn;
      throw error;
    }
    standIn.close();
    this.#standIn = false;
  }

  #open(path: string): void {
    // SQLite would take a name that starts with "file:" for a URI.
    this.#db = new DatabaseSync(path.startsWith("file:") ? `./${path}` : path);
    this.#statements.clear();
    try {
      this.#db.exec(`PRAGMA busy_timeout = ${this.#busyTimeout}`);
      if (this.#format() < FORMAT_VERSION) this.#migrate(path);
      this.#db.exec(`PRAGMA cache_size = -${READ_CACHE_KIB}; PRAGMA temp_store = MEMORY;
        PRAGMA journal_size_limit = 16777216; PRAGMA secure_delete = ON`);
    } catch (error) {
      this.#statements.clear();
      this.#db.close();
      throw error;
    }
  }

  /** The format's version, 0 for an empty file. Nothing is written before this has passed. */
  #format(): number {
    const [id, version, objects] = this.row<[number, number, number]>(
      `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
       FROM pragma_application_id, pragma_user_version`,
    )!;
    if (id === 0 && version === 0 && objects === 0) return 0;
    if (id !== APPLICATION_ID || version < 1) {
      throw failed("not_a_book", `${this.path} is another program's database, not an i2pbook file`);
    }
    if (version <= FORMAT_VERSION) return version;
    throw failed(
      "newer_book",
      `the book at ${this.path} has format ${version}, which is newer than this i2pbook's ` +
        `${FORMAT_VERSION}: upgrade i2pbook`,
    );
  }

  #migrate(path: string): void {
    if (path !== ":memory:" && Deno.build.os !== "windows" && Deno.statSync(path).size === 0) {
      // An empty file that something else made, such as mktemp or touch.
      Deno.chmodSync(path, 0o600);
    }
    // Entering WAL mode does not wait for the lock by itself.
    for (const deadline = Date.now() + this.#busyTimeout;;) {
      try {
        this.#db.exec("PRAGMA page_size = 8192; PRAGMA journal_mode = WAL");
        break;
      } catch (error) {
        if (sqliteCode(error) !== BUSY || Date.now() > deadline) throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5 + Math.random() * 20);
      }
    }
    this.#transact("BEGIN IMMEDIATE", () => {
      for (const sql of MIGRATIONS.slice(this.#format())) this.#db.exec(sql);
      this.#db.exec(
        `PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${FORMAT_VERSION}`,
      );
    }, true);
  }
}
