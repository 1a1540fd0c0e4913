/** `add`, `remove`, `move`, `rename` and `note`. */
import type { AddOptions, AddResult } from "../../db/edit/add.ts";
import { AddressBook } from "../../db/address_book.ts";
import type { MoveOptions } from "../../db/edit/move.ts";
import type { EditResult } from "../../db/edit/names.ts";
import { splitNamed } from "../../lib/address/jump_link.ts";
import { parseTime } from "../../lib/time.ts";
import { readArgument } from "../files/input.ts";
import type { BookFlags, Context, CredentialFlags } from "./context.ts";
import { readCredentials } from "./secrets.ts";

async function addGiven(
  book: AddressBook,
  name: string | null,
  given: string,
  options: AddOptions & { at?: number },
): Promise<AddResult> {
  const input = readArgument(given);
  if (typeof input !== "string") {
    return (await import("../files/add_file.ts")).addFile(book, name, input, options);
  }
  const named = splitNamed(input);
  return book.add(name ?? named.name, named.address, options);
}

export async function add(
  context: Context,
  args: string[],
  flags: AddOptions & CredentialFlags & { at?: string },
): Promise<void> {
  const { out } = context;
  const options = {
    ...flags,
    ...readCredentials(flags),
    at: flags.at ? parseTime(flags.at) : undefined,
  };
  using book = AddressBook.open(context.bookPath);
  const result = await addGiven(book, args.length > 1 ? args[0] : null, args.at(-1)!, options);
  const { status, name, b32, b33 } = result;
  const what = name ? `${name} (${b33 ?? b32})` : b33 ?? b32;
  const done = {
    added: `Added ${what} to`,
    changed: `Changed ${what} in`,
    unchanged: `${what} is already in`,
  };
  out.result(result, `${done[status]} the ${result.book} book.`);
  for (const warning of result.warnings) out.warn(warning);
}

function finish({ out }: Context, result: EditResult, done: string, oldName: string): void {
  out.result(result, `${done} (${result.books.join(" and ") || "no change"}).`);
  if (result.uncovered) {
    out.warn(`the ${result.uncovered} book has ${oldName} too, and now answers for it`);
  }
}

export function remove(context: Context, names: string[], flags: BookFlags): void {
  using book = AddressBook.open(context.bookPath);
  const results = book.removeAll(names, flags);
  for (const result of results) {
    finish(context, result, `Removed ${result.name ?? "the address"}`, result.name ?? "");
  }
  context.out.hint(`\`i2pbook undo\` brings ${results.length > 1 ? "them" : "it"} back.`);
}

export function move(
  { out, bookPath }: Context,
  names: string[],
  flags: MoveOptions & Required<BookFlags>,
): void {
  using book = AddressBook.open(bookPath);
  for (const result of book.moveAll(names, flags.book, flags)) {
    const { name, from, book: to } = result;
    out.result(
      result,
      from === to
        ? `${name} is already in the ${to} book.`
        : `Moved ${name} from ${from} to ${to}.`,
    );
    for (const warning of result.warnings) out.warn(warning);
    if (from === "private" && to !== from) out.hint("It is public now: it is served and exported.");
  }
}

export function rename(
  context: Context,
  [from, to]: string[],
  flags: BookFlags & { replace?: boolean },
): void {
  using book = AddressBook.open(context.bookPath);
  const result = book.rename(from, to, flags);
  finish(context, result, `Renamed ${from} to ${result.name}`, from);
}

export function note(context: Context, [name, ...words]: string[], flags: BookFlags): void {
  using book = AddressBook.open(context.bookPath);
  const text = words.join(" ");
  const result = book.note(name, text, flags);
  finish(context, result, `${text ? "Set" : "Removed"} the note of ${result.name}`, name);
}
