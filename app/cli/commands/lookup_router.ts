import { attempt } from "../../../lib/errors.ts";
import {
  completeWithRouter,
  lookupWithRouter,
  type RouterLookup,
  type RouterOptions,
} from "../../router/resolve.ts";
import { openBook } from "../book.ts";
import type { Values } from "../command.ts";
import type { Context } from "../context.ts";
import type { LOOKUP_FLAGS } from "../flags.ts";
import { failQuery, printLookup, queriesOf } from "../print/lookup.ts";
import { routerSettings } from "../resolved_settings.ts";
import { readCredentials } from "../secrets.ts";

export async function lookupRouter(
  context: Context,
  args: string[],
  flags: Values<typeof LOOKUP_FLAGS>,
): Promise<void> {
  const { out } = context;
  const options: RouterOptions = {
    ...flags.router && routerSettings(context.bookPath, flags),
    ...readCredentials(flags, out),
    onProgress: (done, total) => out.progress(`Asked the router for ${done} of ${total}`),
  };
  using book = openBook(context);
  const ask = async (queries: string[]): Promise<RouterLookup[]> =>
    flags.router
      ? await lookupWithRouter(book, queries, options)
      : queries.map((text) => book.lookup(text));

  // The valid queries are asked at once. Answers and errors are then printed in the queries' order.
  const queries = [...queriesOf(out, args)];
  const faults = queries.map((text) => attempt(() => void book.lookup(text)));
  const answers = (await ask(queries.filter((_, at) => !faults[at]))).values();
  for (const [at, fault] of faults.entries()) {
    if (fault) failQuery(out, queries[at], fault);
    else printLookup(context, book, answers.next().value!);
  }
  if (!flags.incomplete) return;
  const open = flags.router
    ? await completeWithRouter(book, options)
    : await ask(book.incomplete());
  for (const answer of open) printLookup(context, book, answer);
  if (open.length === 0) out.hint("Every hash and key in the book has its destination.");
}
