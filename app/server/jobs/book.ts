/** How a job gets the book. */
import { AddressBook, type BookView } from "../../../db/mod.ts";

/** What a thread is told of the book. */
export interface BookSetup {
  readonly path: string;
}

export type WithBook = <T>(job: (book: AddressBook) => T | Promise<T>) => Promise<T>;

/** While a job waits for another program's write, the jobs behind it wait too. */
const BUSY_TIMEOUT = 10_000;

/** Each job has a connection of its own, so that it can tell its own step from another's. */
export function bookAt(path: string): WithBook {
  return async (job) => {
    using book = AddressBook.open(path, { busyTimeout: BUSY_TIMEOUT });
    return await job(book);
  };
}

export function viewOf(book: AddressBook, isOwner: boolean): BookView {
  return isOwner ? book : book.publicView;
}
