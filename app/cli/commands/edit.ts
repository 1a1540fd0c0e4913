/** `add`, `remove`, `move`, `rename` and `note`. */
import {
  type AddOptions,
  AddressBook,
  type AddResult,
  type EditResult,
  type MoveOptions,
} from "../../../db/mod.ts";
import { splitPasted } from "../../../lib/address/pasted.ts";
import { attempt, I2pError } from "../../../lib/errors.ts";
import { chooseEntry } from "../../../lib/formats/pasted_entries.ts";
import { parseTime } from "../../../lib/time.ts";
import { readArgument } from "../../files/argument.ts";
import type { Output } from "../print/output.ts";
import type { BookFlags, Context, CredentialFlags } from "../context.ts";
import { readCredentials } from "../secrets.ts";

/** A file with more entries than this is a list, and is for `import`. */
const MOST_ENTRIES = 20;

/** Each entry of a text that has several, where no name says which one is meant. */
function entriesOf(text: string, name: string | null): string[] {
  const entries = splitPasted(text);
  if (name !== null || entries.length < 2 || entries.length > MOST_ENTRIES) return [text];
  // All are read first, so that a bad one leaves the book as it was.
  for (const entry of entries) chooseEntry(entry, null);
  return entries;
}

function printAdded(out: Output, result: AddResult): void {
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

export async function add(
  { out, bookPath }: Context,
  args: string[],
  flags: AddOptions & CredentialFlags & { at?: string },
): Promise<void> {
  const options = {
    ...flags,
    ...readCredentials(flags),
    at: flags.at ? parseTime(flags.at) : undefined,
  };
  const name = args.length > 1 ? args[0] : null;
  const input = await readArgument(args.at(-1)!);
  using book = AddressBook.open(bookPath);
  if (typeof input !== "string") {
    const { addFile } = await import("../../files/add_file.ts");
    return printAdded(out, addFile(book, name, input, options));
  }
  for (const text of entriesOf(input, name)) {
    const result = attempt(() => book.add(name, text, options));
    if (result instanceof I2pError) out.fail(result);
    else printAdded(out, result);
  }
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
