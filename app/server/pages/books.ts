/** The three books, as they are named and explained wherever one is chosen. */
import { html, raw } from "hono/html";
import { type Book, BOOKS } from "../../../lib/books.ts";
import { ABOUT_BOOKS } from "../../advice.ts";
import { type Html, select } from "./layout.ts";

export function bookTitle(book: Book): string {
  return book[0].toUpperCase() + book.slice(1);
}

/** An extra first choice, such as "As the file says", that sends no book. */
interface Automatic {
  readonly title: string;
  readonly about: string;
}

export function bookChoice(chosen: string, automatic?: Automatic): Html {
  const choices = [
    ...automatic ? [{ value: "", ...automatic }] : [],
    ...BOOKS.map((book) => ({ value: book, title: bookTitle(book), about: ABOUT_BOOKS[book] })),
  ];
  return html`
    <fieldset class="choice">
      <legend>Book</legend>
      ${choices.map(({ value, title, about }) =>
        html`
          <label class="check">
            <input type="radio" name="book" value="${value}" ${value === chosen && raw("checked")}>
            <span><strong>${title}</strong> <span class="soft">${about}</span></span>
          </label>
        `
      )}
    </fieldset>
  `;
}

/** Short enough for a list that drops down on a phone. */
const IN_BRIEF: Readonly<Record<Book, string>> = {
  private: "only you see it",
  local: "public, and yours",
  router: "public, feeds may change it",
};

/** The books that a name in `from` can move to. */
export function moveSelect(field: string, from?: Book): Html {
  const others = BOOKS.filter((book) => book !== from)
    .map((book) => [book, `${bookTitle(book)}: ${IN_BRIEF[book]}`]);
  return select(field, "Move to", Object.fromEntries(others));
}
