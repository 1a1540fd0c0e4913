import { badInput, quote } from "./errors.ts";

/** The three books, in the order in which they are searched. */
export const BOOKS = ["private", "local", "router"] as const;
export type Book = typeof BOOKS[number];

export function parseBook(text: string): Book {
  const book = BOOKS.find((name) => name === text.trim().toLowerCase());
  if (book) return book;
  throw badInput("bad_book", `${quote(text)} is not a book: they are ${BOOKS.join(", ")}`);
}

/** Whether `book` is searched before `other`. */
export function comesBefore(book: Book, other: Book): boolean {
  return BOOKS.indexOf(book) < BOOKS.indexOf(other);
}
