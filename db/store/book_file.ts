/** Creating the book's file, opening it, and bringing it to the current format. */
import { DatabaseSync } from "node:sqlite";
import { BOOK_APPLICATION_ID } from "../../lib/formats/book_file.ts";
import { failed, messageOf } from "../../lib/errors.ts";
import { FORMAT_VERSION, MIGRATIONS } from "./migrations.ts";
import { failureCode } from "./sqlite_errors.ts";

/** Deno has these methods, but its types do not. */
export type Database = DatabaseSync & {
  serialize(): Uint8Array;
  deserialize(bytes: Uint8Array): void;
  enableDefensive(on: boolean): void;
};

export const IN_MEMORY = ":memory:";

/**
 * Bytes 18 and 19 of SQLite's header are 2 in a file with a write-ahead log, and 1 in a file
 * without.
 */
const LOG_MARKS = { start: 18, end: 20, none: 1 };

/**
 * The error codes of a full disk. Even reading a book needs disk space, for the index of the
 * write-ahead log.
 */
const NO_ROOM: readonly (string | undefined)[] = ["disk_full", "disk_error"];

function infoOf(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return null;
    throw failed("book_unreadable", `${path} cannot be read: ${messageOf(error)}`);
  }
}

/** The file's size, or null if there is none. */
export function sizeOf(path: string): number | null {
  return infoOf(path)?.size ?? null;
}

/**
 * The file's device and inode, which differ once another file has taken the path. Null if there is
 * no file.
 */
export function identityOf(path: string): string | null {
  const info = infoOf(path);
  return info && `${info.dev} ${info.ino}`;
}

/**
 * A value that differs once the book's file has been replaced, or the file or its log has been
 * written to.
 */
export function stampOf(path: string): string {
  const [book, log] = [infoOf(path), infoOf(`${path}-wal`)];
  // An empty log comes and goes with each program that opens the book.
  return [book, log?.size ? log : null]
    .map((info) => info && [info.ino, info.size, info.mtime?.getTime()]).join();
}

/**
 * Resolves a symbolic link, even a dangling one. SQLite keeps its log beside the real file, and not
 * beside the link.
 */
export function followLink(path: string): string {
  try {
    if (!Deno.lstatSync(path).isSymlink) return path;
    if (sizeOf(path) !== null) return Deno.realPathSync(path);
    const target = Deno.readLinkSync(path);
    return followLink(absolutePathOf(target) === target ? target : folderOf(path) + target);
  } catch {
    return path;
  }
}

/** The path's folder, with its trailing slash. Empty for a bare file name. */
export function folderOf(path: string): string {
  return path.replace(Deno.build.os === "windows" ? /[^\\/]*$/ : /[^/]*$/, "");
}

/**
 * Creates an empty file that only its owner can read, unless another program has just done so.
 * SQLite gives its own files the same mode.
 */
export function createPrivateFile(path: string): void {
  const folder = folderOf(path);
  const create = () =>
    Deno.openSync(followLink(path), { createNew: true, write: true, mode: 0o600 }).close();
  try {
    try {
      create();
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound) || !folder) throw error;
      // Create the path's own folder, but never a symbolic link's target folder, which may be on a
      // disk that is not mounted.
      Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
      create();
    }
  } catch (error) {
    if (error instanceof Deno.errors.AlreadyExists) return;
    throw failed("book_unwritable", `${path} cannot be created: ${messageOf(error)}`);
  }
}

/**
 * Makes a path absolute. It avoids `node:path`, whose loading would slow down the start of each
 * lookup.
 */
export function absolutePathOf(path: string): string {
  const whole = Deno.build.os === "windows" ? /^([a-z]:|[\\/])/i : /^\//;
  return path === IN_MEMORY || whole.test(path) ? path : `${Deno.cwd()}/${path}`;
}

/** SQLite would take a name that starts with "file:" for a URI. */
export function sqlitePath(path: string): string {
  return path.startsWith("file:") ? `./${path}` : path;
}

/** Runs `body` in a transaction, which is rolled back if it throws, or is not to be kept. */
export function transact<T>(
  db: Database,
  kind: "DEFERRED" | "IMMEDIATE",
  body: () => T,
  { keep = true } = {},
): T {
  db.exec(`BEGIN ${kind}`);
  try {
    const result = body();
    if (keep) db.exec("COMMIT");
    return result;
  } finally {
    if (db.isTransaction) db.exec("ROLLBACK");
  }
}

/**
 * The book's format version, or 0 for an empty file. Throws for another program's database or a
 * newer format, so call it before any write.
 */
function formatOf(db: Database, path: string): number {
  const { id, version, objects } = db.prepare(
    `SELECT application_id AS id, user_version AS version,
       (SELECT count(*) FROM sqlite_schema) AS objects
     FROM pragma_application_id, pragma_user_version`,
  ).get() as Record<string, number>;
  if (id === 0 && version === 0 && objects === 0) return 0;
  if (id !== BOOK_APPLICATION_ID || version < 1) {
    throw failed("not_a_book", `${path} is another program's database, not an i2pbook file`);
  }
  return checkNotNewer(version, path);
}

export function checkNotNewer(version: number, path: string): number {
  if (version <= FORMAT_VERSION) return version;
  throw failed(
    "newer_book",
    `the book at ${path} has format ${version}, which is newer than this i2pbook's ` +
      `${FORMAT_VERSION}: upgrade i2pbook`,
  );
}

/**
 * Turns on WAL mode. It retries while the book is busy, as SQLite does not wait for the lock here.
 */
function startLog(db: Database, busyTimeout: number): void {
  for (const deadline = Date.now() + busyTimeout;;) {
    try {
      return db.exec("PRAGMA page_size = 8192; PRAGMA journal_mode = WAL");
    } catch (error) {
      if (failureCode(error) !== "book_busy" || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5 + Math.random() * 20);
    }
  }
}

/** All in one transaction, so that a kill leaves the old format whole. */
function migrate(db: Database, path: string): void {
  transact(db, "IMMEDIATE", () => {
    // Asked again: another program may have migrated it while this one waited.
    for (const sql of MIGRATIONS.slice(formatOf(db, path))) db.exec(sql);
    db.exec(`PRAGMA application_id = ${BOOK_APPLICATION_ID};
      PRAGMA user_version = ${FORMAT_VERSION}`);
  });
}

function connect(path: string, busyTimeout: number, setUp: (db: Database) => void): Database {
  const db = new DatabaseSync(sqlitePath(path)) as Database;
  try {
    db.exec(`PRAGMA busy_timeout = ${busyTimeout}; PRAGMA temp_store = MEMORY;
      PRAGMA journal_size_limit = 16777216; PRAGMA secure_delete = ON`);
    setUp(db);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/**
 * False while the file is empty, or the program that is creating it has not yet added the tables.
 */
export function hasFormat(path: string, busyTimeout: number): boolean {
  if (sizeOf(path) === 0) return false;
  try {
    using db = connect(path, busyTimeout, () => {});
    return formatOf(db, path) > 0;
  } catch {
    // Let the caller open the file: that will either succeed in another way, or report the cause.
    return true;
  }
}

/** The whole book as the bytes of one file, with what its log holds. */
function wholeFile(path: string, busyTimeout: number): Uint8Array {
  if (!sizeOf(`${path}-wal`)) {
    try {
      return Deno.readFileSync(path);
    } catch (error) {
      throw failed("book_unreadable", `the book at ${path} cannot be read: ${messageOf(error)}`);
    }
  }
  const read = (options: { readOnly?: boolean }, pragma = ""): Uint8Array => {
    using db = new DatabaseSync(sqlitePath(path), options) as Database;
    db.exec(`PRAGMA busy_timeout = ${busyTimeout}; ${pragma}; SELECT 1 FROM sqlite_schema`);
    return db.serialize();
  };
  try {
    return read({ readOnly: true });
  } catch (error) {
    // A program that has the book to itself keeps the log's index in memory, and needs no room.
    if (NO_ROOM.includes(failureCode(error))) return read({}, "PRAGMA locking_mode = EXCLUSIVE");
    if (failureCode(error) !== "book_unreadable") throw error;
    throw failed(
      "book_unreadable",
      `the last changes to ${path} are in ${path}-wal, which cannot be read where nothing can be ` +
        "written: copy both files to another folder",
    );
  }
}

/**
 * A copy in memory, in the current format. The file stays as it is, and nothing touches a disk.
 * Given the file's `content`, `path` only names it in messages.
 */
export function openCopy(path: string, busyTimeout: number, content?: Uint8Array): Database {
  const bytes = (content?.slice() ?? wholeFile(path, busyTimeout))
    .fill(LOG_MARKS.none, LOG_MARKS.start, LOG_MARKS.end);
  return connect(IN_MEMORY, busyTimeout, (db) => {
    if (bytes.length > 0) db.deserialize(bytes);
    migrate(db, path);
  });
}

/** Opens a book, and brings it to the current format. */
export function openBook(path: string, busyTimeout: number, onUpgrade?: () => void): Database {
  return connect(path, busyTimeout, (db) => {
    // A copy that was made from memory has no log yet.
    const hasLog = () => db.prepare("PRAGMA journal_mode").get()!.journal_mode === "wal";
    const format = formatOf(db, path);
    if (format === FORMAT_VERSION && hasLog()) return;
    if (path !== IN_MEMORY && Deno.build.os !== "windows" && sizeOf(path) === 0) {
      // An empty file that something else made, such as mktemp or touch.
      Deno.chmodSync(path, 0o600);
    }
    startLog(db, busyTimeout);
    migrate(db, path);
    if (format > 0 && format < FORMAT_VERSION) onUpgrade?.();
  });
}

/**
 * Whether {@link openBook} failed because nothing can be written there, so that {@link openCopy}
 * may still work.
 */
export function cannotWriteThere(error: unknown): boolean {
  return [...NO_ROOM, "book_read_only", "book_unreadable"].includes(failureCode(error));
}

/** Opens a damaged book with no upgrade, to read what can still be read. */
export function openAsItIs(path: string, busyTimeout: number): Database {
  // This has SQLite pass over a damaged part of the schema, and over the loss of the file's end.
  return connect(path, busyTimeout, (db) => {
    db.enableDefensive(false);
    db.exec("PRAGMA writable_schema = ON");
  });
}

/** Throws if the process cannot open the three files that a book takes. SQLite gives no cause. */
export function checkSpareFiles(path: string): void {
  using files = new DisposableStack();
  try {
    // Open the folder, and not the book: closing any descriptor of the book's file would release
    // this process's locks on it.
    for (let count = 0; count < 3; count++) files.use(Deno.openSync(folderOf(path)));
  } catch (error) {
    if (!/too many open files/i.test(messageOf(error))) return;
    throw failed("too_many_files", `the book at ${path} cannot be opened: ${messageOf(error)}`);
  }
}
