/** `list`, `search` and `jump`. */
import { AddressBook } from "../../db/address_book.ts";
import type { Entry } from "../../db/read/listing.ts";
import { cautionsOf, shortAddress } from "../../db/read/lookup.ts";
import { readPastedName } from "../../lib/address/pasted.ts";
import { attempt, badInput, I2pError, quote } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import type { Output } from "../output.ts";
import type { BookFlags, Context } from "./context.ts";

export function parseCount(text: string, flag: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw badInput("bad_usage", `${flag} takes a whole number, not ${quote(text)}`);
}

/** Columns are aligned a thousand rows at a time, so that a large book streams. */
function printEntries(out: Output, entries: Iterable<Entry>, limit: string | undefined): number {
  const most = limit === undefined ? Infinity : parseCount(limit, "--limit");
  let rows = [["NAME", "BOOK", "ADDRESS", "NOTE"]];
  let count = 0;
  for (const entry of entries) {
    if (count >= most) break;
    count++;
    const { name, book, note } = entry;
    out.result(entry, () => rows.push([name ?? "-", book, shortAddress(entry), note ?? ""]));
    if (count % 1000 > 0 || out.json) continue;
    out.table(rows, { heading: count === 1000 });
    rows = [];
  }
  if (count > 0 && !out.json) out.table(rows, { heading: count < 1000 });
  return count;
}

export function list(
  context: Context,
  _: string[],
  flags: BookFlags & { nameless?: boolean; limit?: string },
): void {
  using book = AddressBook.open(context.bookPath);
  const count = printEntries(
    context.out,
    flags.nameless ? book.nameless() : book.list(flags),
    flags.limit,
  );
  if (count === 0 && !context.hintIfEmpty(book)) context.out.hint("There are no such entries.");
}

export function search(
  context: Context,
  words: string[],
  flags: BookFlags & { limit?: string },
): void {
  const text = words.join(" ");
  using book = AddressBook.open(context.bookPath);
  function* found(): Iterable<Entry> {
    let cursor: string | null = null;
    do {
      const page = book.search(text, { book: flags.book, cursor, limit: LIMITS.pageRows });
      yield* page.rows;
      cursor = page.cursor;
    } while (cursor !== null);
  }
  if (printEntries(context.out, found(), flags.limit) > 0) return;
  context.out.raise({ kind: "refused" });
  if (context.hintIfEmpty(book)) return;
  const near = book.suggest(text);
  context.out.hint(`Nothing matches.${near.length > 0 ? ` Did you mean ${near.join(", ")}?` : ""}`);
}

export async function jump(
  context: Context,
  [given]: string[],
  flags: { qr?: boolean },
): Promise<void> {
  const { out } = context;
  using book = AddressBook.open(context.bookPath);
  const url = attempt(() => book.jump(given));
  if (url instanceof I2pError) {
    out.fail(url);
    if (url.code === "not_found" && !context.hintIfEmpty(book)) {
      context.hintNear(book, readPastedName(given));
    }
    return;
  }
  const name = readPastedName(given);
  const answer = book.lookup(given);
  const { matches: [match], answeredAs } = answer;
  const qr = flags.qr ? (await import("../qr.ts")).qrText(url) : undefined;
  out.result({ url, qr, answeredAs }, () => {
    if (qr) out.raw(`${qr}\n`);
    out.line(url);
  });
  for (const caution of cautionsOf(answer)) out.warn(caution);
  if (book.entries([answeredAs ?? name])[0].book === "private") {
    out.warn(`${name} is private, and a router that opens this link keeps the name for good`);
  }
  if (match.hasSecret || match.hasClientKey) {
    out.hint(`The link holds no secret or key. For Java I2P: i2pbook authorize ${name}`);
  }
}
