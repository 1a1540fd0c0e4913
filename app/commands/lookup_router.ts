import { AddressBook } from "../../db/address_book.ts";
import { attempt, I2pError } from "../../lib/errors.ts";
import { parseDuration } from "../../lib/time.ts";
import {
  completeWithRouter,
  lookupWithRouter,
  type RouterLookup,
  type RouterOptions,
} from "../router/resolve.ts";
import type { Context } from "./context.ts";
import { failQuery, type LookupFlags, printLookup, queriesOf } from "./lookup.ts";
import { readCredentials } from "./secrets.ts";

export async function lookupRouter(
  context: Context,
  args: string[],
  flags: LookupFlags,
): Promise<void> {
  const { out } = context;
  const options: RouterOptions = {
    sam: flags.sam,
    i2cp: flags.i2cp,
    sessionOptions: flags.samOption,
    timeout: flags.timeout === undefined ? undefined : parseDuration(flags.timeout),
    ...readCredentials(flags),
    onProgress: (done, total) => out.progress(`Asked the router for ${done} of ${total}`),
  };
  using book = AddressBook.open(context.bookPath);
  const queries = [...queriesOf(out, args)].map((text) => ({
    text,
    known: attempt(() => book.lookup(text)),
  }));
  const sound = queries.filter(({ known }) => !(known instanceof I2pError)).map(({ text }) => text);
  const answers =
    (flags.router
      ? await lookupWithRouter(book, sound, options)
      : sound.map((text) => book.lookup(text))).values();
  for (const { text, known } of queries) {
    if (known instanceof I2pError) failQuery(out, text, known);
    else {
      const answer: RouterLookup = answers.next().value!;
      printLookup(context, book, answer, answer.error);
    }
  }
  if (!flags.incomplete) return;
  const open = flags.router
    ? await completeWithRouter(book, options)
    : book.incomplete().map((text) => book.lookup(text));
  for (const answer of open as RouterLookup[]) printLookup(context, book, answer, answer.error);
  if (open.length === 0) out.hint("Every hash and key in the book has its destination.");
}
