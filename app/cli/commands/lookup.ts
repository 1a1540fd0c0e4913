/** `lookup`. It is the command that must start fastest, so it loads the rest only on demand. */
import { openView } from "../../../db/reading.ts";
import { attempt, badInput, I2pError } from "../../../lib/errors.ts";
import { failQuery, type LookupFlags, printLookup, queriesOf } from "../print/lookup.ts";
import type { Context } from "../context.ts";

export async function lookup(context: Context, args: string[], flags: LookupFlags): Promise<void> {
  const { out } = context;
  if (args.length === 0 && !flags.incomplete) {
    throw badInput("bad_usage", "give a query, or - to read them");
  }
  if (flags.router || flags.incomplete) {
    return await (await import("./lookup_router.ts")).lookupRouter(context, args, flags);
  }
  if (flags.sam || flags.i2cp) out.warn("the router is not asked without --router");
  using book = openView(context.bookPath);
  for (const query of queriesOf(out, args)) {
    const answer = attempt(() => book.lookup(query));
    if (!(answer instanceof I2pError)) printLookup(context, book, answer);
    else if (answer.kind === "environment") throw answer;
    else {
      failQuery(out, query, answer);
      if (answer.code === "bad_query") context.hintNear(book, query);
    }
  }
}
