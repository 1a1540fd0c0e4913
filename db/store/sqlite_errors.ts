/** SQLite's errors that have a cause outside the program, in plain words. */
import { failed, I2pError, type Remedy } from "../../lib/errors.ts";

interface Failure {
  /** SQLite's primary result code. Deno gives it with some errors only, hence `message`. */
  readonly number: number;
  readonly message: RegExp;
  readonly code: string;
  readonly cause: string;
  readonly remedy?: Remedy;
}

const FAILURES: readonly Failure[] = [{
  number: 5,
  message: /database is locked/,
  code: "book_busy",
  cause: "is busy: another program has been changing it for a long time",
}, {
  number: 8,
  message: /readonly/,
  code: "book_read_only",
  cause: "is read-only, or its folder is",
}, {
  number: 10,
  message: /disk I\/O/,
  code: "disk_error",
  cause: "could not be read or written: the disk is full or failing",
}, {
  number: 11,
  message: /malformed|corrupt|no such (table|column)|vtable constructor/,
  code: "book_damaged",
  cause: "is damaged",
  remedy: "restore",
}, {
  number: 13,
  message: /disk is full/,
  code: "disk_full",
  cause: "could not be written: the disk is full",
}, {
  number: 14,
  message: /unable to open/,
  code: "book_unreadable",
  cause: "cannot be opened: it must be a file that you may read",
}, {
  number: 26,
  message: /not a database|unsupported file format/,
  code: "not_a_book",
  cause: "is not an i2pbook file, or its start is damaged",
}];

function failureOf(error: unknown): Failure | undefined {
  if (!(error instanceof Error) || error instanceof I2pError) return undefined;
  const number = "errcode" in error ? Number(error.errcode) & 0xff : null;
  return FAILURES.find((failure) => failure.number === number) ??
    FAILURES.find((failure) => failure.message.test(error.message));
}

/** Our code for one of SQLite's errors. */
export function failureCode(error: unknown): string | undefined {
  return failureOf(error)?.code;
}

/** The error as the user should see it. Any other than SQLite's stays as it is. */
export function explained(error: unknown, path: string): unknown {
  const failure = failureOf(error);
  return failure
    ? failed(failure.code, `the book at ${path} ${failure.cause}`, failure.remedy)
    : error;
}

/**
 * Like {@link explained}, for a book that can be read but not written. In a read-only folder SQLite
 * says "unable to open", which is reported as read-only.
 */
export function explainedAsUnwritable(error: unknown, path: string): unknown {
  return explained(failureCode(error) === "book_unreadable" ? new Error("readonly") : error, path);
}
