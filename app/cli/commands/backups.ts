/** `check`, `backup` and `restore`. */
import { AddressBook } from "../../../db/mod.ts";
import { counted } from "../../../lib/encoding/text.ts";
import { failed } from "../../../lib/errors.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";

const check = command({
  usage: "check",
  summary: "check the book's file, hashes and signatures",
  examples: ["check"],
  run({ out, bookPath }) {
    using book = openBook({ out, bookPath });
    if (!book.exists) out.warn(`there is no book at ${bookPath} yet`);
    const report = book.check();
    const { ok, names, destinations, problems } = report;
    if (ok) {
      return out.result(report, `The book is sound: ${names} names, ${destinations} destinations.`);
    }
    if (!out.json) { for (const problem of problems) out.line(problem); }
    out.fail(failed("book_damaged", `the book at ${bookPath} is damaged`, "restore"), report);
  },
});

const backup = command({
  usage: "backup <path>",
  summary: "copy the book to a new file, also while it is in use",
  examples: ["backup book-copy.db"],
  async run({ out, bookPath }, [path]) {
    using book = openBook({ out, bookPath });
    await book.backup(path);
    out.result({ path }, `Copied the book to ${path}. It holds your private names and secrets.`);
  },
});

const restore = command({
  usage: "restore <backup>",
  summary: "check a backup, and put it in the book's place",
  details: "The book that was there is kept beside it.",
  examples: ["restore book-copy.db"],
  async run({ out, bookPath }, [path]) {
    const result = await AddressBook.restore(path, bookPath);
    const { names, previous, keptPrivate, warnings } = result;
    out.result(result, () => {
      out.line(`Restored ${counted(names, "name")} from ${path}.`);
      if (previous) out.line(`The book as it was is now ${previous}`);
    });
    for (const name of keptPrivate) out.warn(`${name} is public in the backup, but stays private`);
    for (const warning of warnings) out.warn(warning);
  },
});

export default [check, backup, restore];
