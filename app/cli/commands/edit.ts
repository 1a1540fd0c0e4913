/** `add`, `remove`, `move`, `rename` and `note`. */
import { type AddResult, type EditResult, IN_MEMORY } from "../../../db/mod.ts";
import { isJumpLink } from "../../../lib/address/jump_link.ts";
import { splitPasted } from "../../../lib/address/pasted.ts";
import { attempt, badInput, I2pError } from "../../../lib/errors.ts";
import { bookOfJavaList, hasPrivateMark } from "../../../lib/formats/book_marks.ts";
import { chooseEntry } from "../../../lib/formats/pasted_entries.ts";
import { readArgument } from "../../files/argument.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import type { Context } from "../context.ts";
import { AT, BOOK, BOOKS_HELP, CREDENTIAL_FLAGS } from "../flags.ts";
import type { Output } from "../print/output.ts";
import { readCredentials } from "../secrets.ts";

const WHICH_BOOK = { ...BOOK, help: "the book to change, if the name is in several" };

/** A file with more entries than this is a list, and is for `import`. */
const MOST_ENTRIES = 20;

/**
 * Splits a text of several entries, so that each is added. If a name is given, the text stays
 * whole.
 */
function entriesOf(text: string, name: string | null): string[] {
  const entries = splitPasted(text);
  if (name !== null || entries.length < 2 || entries.length > MOST_ENTRIES) return [text];
  // Every entry is parsed before any is added, so that a bad entry leaves the book as it was.
  for (const entry of entries) chooseEntry(entry, null);
  return entries;
}

/**
 * Adds a warning if the router has the new name for another site. `add` connects to no router, so
 * it asks the book's running server, if there is one.
 */
export async function withRouterWarning(bookPath: string, result: AddResult): Promise<AddResult> {
  if (result.book === "private" || bookPath === IN_MEMORY) return result;
  const { ask, findServers } = await import("../../system/running.ts");
  const [server] = (await findServers(bookPath)).servers;
  const answer = server?.proxy &&
    await ask<Pick<AddResult, "warnings">>(server, `rival/${result.name}`);
  return answer ? { ...result, warnings: [...result.warnings, ...answer.warnings] } : result;
}

export function printAdded(out: Output, result: AddResult): void {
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

const add = command({
  usage: "add <name> [address]",
  summary: "add a name, a jump link, or an address with no name",
  details:
    "An address is a destination, b32, b33 or hash, a name that the book has, or the path of a key " +
    `file or LeaseSet.\n\n${BOOKS_HELP}`,
  flags: {
    book: {
      ...BOOK,
      help: "the book to add to (default local; private for a private name or an encrypted site)",
    },
    private: { help: "short for --book private" },
    note: { takes: "text", help: "a note, which only you see" },
    replace: { help: "replace what the name points to" },
    append: { help: "add a further target to the name" },
    b33: { takes: "b33", help: "the b33 of this destination or encrypted LeaseSet" },
    ...CREDENTIAL_FLAGS,
    at: AT,
  },
  examples: [
    "add my-name.i2p example.i2p --private",
    "add example.i2p DESTINATION",
    "add 'http://example.i2p/?i2paddresshelper=DESTINATION'",
    "add club.i2p B33 --ask-client-key --auth dh",
    "add mine.i2p site-keys.dat",
  ],
  async run({ out, bookPath }, args, flags) {
    if (flags.private && (flags.book ?? "private") !== "private") {
      throw badInput("bad_usage", `--private cannot go with --book ${flags.book}`);
    }
    const asked = flags.private ? "private" : flags.book;
    const options = { ...flags, ...readCredentials(flags), book: asked };
    const name = args.length > 1 ? args[0] : null;
    const given = args.at(-1)!;
    const input = await readArgument(given);
    using book = openBook({ out, bookPath });
    if (typeof input !== "string") {
      const { addFile } = await import("../../files/add_file.ts");
      return printAdded(out, addFile(book, name, input, options));
    }
    const isPrivateFile = input !== given && bookOfJavaList(given) === "private";
    // The user may not have read the names in a file, so even --book makes no private name public.
    const keepPrivate = name === null && input !== given;
    const isMarked = hasPrivateMark(input) ? keepPrivate || !asked : isPrivateFile && !asked;
    const into = isMarked ? "private" : asked;
    for (const text of entriesOf(input, name)) {
      const result = attempt(() => book.add(name, text, { ...options, book: into, keepPrivate }));
      if (result instanceof I2pError) out.fail(result);
      else printAdded(out, isJumpLink(text) ? await withRouterWarning(bookPath, result) : result);
    }
  },
});

function finish({ out }: Context, result: EditResult, done: string, oldName: string): void {
  out.result(result, `${done} (${result.books.join(" and ") || "no change"}).`);
  for (const warning of result.warnings ?? []) out.warn(warning);
  if (result.uncovered) {
    out.warn(`the ${result.uncovered} book has ${oldName} too, and now answers for it`);
  }
}

const remove = command({
  usage: "remove <name>",
  aliases: ["rm"],
  repeats: true,
  summary: "remove names, or addresses that have none",
  details: "It is one step: if one of them is not in the book, none is removed.",
  flags: { book: WHICH_BOOK },
  examples: ["remove example.i2p", "remove old.i2p older.i2p"],
  run(context, names, flags) {
    using book = openBook(context);
    const results = book.removeAll(names, flags);
    for (const result of results) {
      finish(context, result, `Removed ${result.name ?? "the address"}`, result.name ?? "");
    }
    context.out.hint(`\`i2pbook undo\` brings ${results.length > 1 ? "them" : "it"} back.`);
  },
});

const move = command({
  usage: "move <name...>",
  summary: "move names to another book, with their notes and dates",
  details: BOOKS_HELP,
  flags: {
    book: { ...BOOK, help: "the book to move to", required: true },
    from: { ...BOOK, help: "the book to take from, if it is in several" },
    replace: { help: "move even if that book has the name for another site" },
  },
  examples: ["move example.i2p --book private"],
  run({ out, bookPath }, names, flags) {
    using book = openBook({ out, bookPath });
    for (const result of book.moveAll(names, flags.book, flags)) {
      const { name, from, book: to } = result;
      out.result(
        result,
        from === to
          ? `${name} is already in the ${to} book.`
          : `Moved ${name} from ${from} to ${to}.`,
      );
      for (const warning of result.warnings) out.warn(warning);
    }
  },
});

const rename = command({
  usage: "rename <old> <new>",
  summary: "give an entry another name",
  flags: { book: WHICH_BOOK, replace: { help: "take the new name even if it is in use" } },
  examples: ["rename example.i2p sample.i2p"],
  run(context, [from, to], flags) {
    using book = openBook(context);
    const result = book.rename(from, to, flags);
    finish(context, result, `Renamed ${from} to ${result.name}`, from);
  },
});

const note = command({
  usage: "note <name> <text...>",
  summary: "set a name's note; empty text removes it",
  flags: { book: WHICH_BOOK },
  examples: ['note example.i2p "slow at night"'],
  run(context, [name, ...words], flags) {
    using book = openBook(context);
    const text = words.join(" ");
    const result = book.note(name, text, flags);
    finish(context, result, `${text ? "Set" : "Removed"} the note of ${result.name}`, name);
  },
});

export default [add, remove, move, rename, note];
