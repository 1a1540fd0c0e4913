import { badInput, quote } from "./errors.ts";

/** The three books, in the order in which they are searched. */
export const BOOKS = ["private", "local", "router"] as const;
export type Book = typeof BOOKS[number];

export function parseBook(text: string): Book {
  const book = BOOKS.find((name) => name === text.trim().toLowerCase());
  if (book) return book;
  throw badInput("bad_book", `${quote(text)} is not a book: they are ${BOOKS.join(", ")}`);
}

/** A book's place in the order of search, which is also how it is stored. */
export function bookNumber(book: Book): number {
  return BOOKS.indexOf(parseBook(book));
}
