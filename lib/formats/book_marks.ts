/** The comments and file names that say which book a hosts.txt's names are from. */
import type { Book } from "../books.ts";

/** Our export has its private names between these comments, which routers pass over. */
export const PRIVATE_START = "# i2pbook: private names start here";
export const PRIVATE_END = "# i2pbook: private names end here";

/** Java's names for the books. Any other list counts as the router's. */
export const JAVA_LISTS: ReadonlyMap<string, Book> = new Map([
  ["privatehosts.txt", "private"],
  ["userhosts.txt", "local"],
  ["hosts.txt", "router"],
]);

/**
 * Starts each list in an export of Java's address book page. It goes on as `SERVICE (LIST)`, or
 * with the list's path.
 */
const JAVA_HEADING = /# ?Address book:(.*)/i;

/** The book that Java keeps in that file, unless it is the router's. A private list's copy counts. */
export function bookOfJavaList(path: string): Book | undefined {
  const name = path.split(/[\\/]/).at(-1)!;
  if (/privatehosts/i.test(name)) return "private";
  return /(^|\()userhosts\.txt\b/i.test(name) ? "local" : undefined;
}

/** Follows the comments of one file, line by line. */
export class BookMarks {
  #isOurPrivate = false;
  #javaBook: Book | undefined;

  /** The book of the lines that come now, if the file says so. */
  get book(): Book | undefined {
    return this.#isOurPrivate ? "private" : this.#javaBook;
  }

  /** Takes a line that is no entry. */
  pass(written: string): void {
    // Text that was copied from a web page may have no-break spaces.
    const line = written.replace(/\s+/g, " ");
    if (line.includes(PRIVATE_START)) this.#isOurPrivate = true;
    if (line.includes(PRIVATE_END)) this.#isOurPrivate = false;
    // A saved page may have a tag after it, whose "/" is no part of a path.
    const [list = ""] = JAVA_HEADING.exec(line)?.[1].split("<", 1) ?? [];
    // A heading that names no list is a person's own comment, and must not end the private one.
    if (/\.txt\b|privatehosts/i.test(list)) this.#javaBook = bookOfJavaList(list);
  }
}

/** Whether the text marks any of its lines as private. */
export function hasPrivateMark(text: string): boolean {
  const marks = new BookMarks();
  return text.split(/[\r\n]+/).some((line) => {
    marks.pass(line);
    return marks.book === "private";
  });
}
