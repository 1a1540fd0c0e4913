/** Recognising a book's own file, or its backup, without opening it. */
import { startsWith, utf8 } from "../encoding/bytes.ts";

/** "I2PB", which marks an SQLite file as a book. */
export const BOOK_APPLICATION_ID = 0x49325042;

/** The length of SQLite's header. */
export const BOOK_HEAD_BYTES = 100;
const VERSION_AT = 60;
const APPLICATION_ID_AT = 68;

/** The format of the book that starts with these bytes, or null if they start no book. */
export function bookFormatOf(head: Uint8Array): number | null {
  if (head.length < BOOK_HEAD_BYTES || !startsWith(head, utf8("SQLite format 3\0"))) return null;
  const header = new DataView(head.buffer, head.byteOffset);
  const isBook = header.getUint32(APPLICATION_ID_AT) === BOOK_APPLICATION_ID;
  return isBook ? header.getUint32(VERSION_AT) : null;
}
