/** `lookup`. It is the command that must start fastest, so it loads the rest only on demand. */
import { openView } from "../../../db/reading.ts";
import { attempt, badInput, I2pError } from "../../../lib/errors.ts";
import { command } from "../command.ts";
import { upgradeNotice } from "../context.ts";
import { LOOKUP_FLAGS } from "../flags.ts";
import { failQuery, printLookup, queriesOf } from "../print/lookup.ts";

const lookup = command({
  usage: "lookup [query...]",
  summary: "find a name, URL, b32, b33, destination, hash or signing key",
  details: '"-" reads a query from each line of standard input.',
  flags: LOOKUP_FLAGS,
  examples: ["lookup example.i2p", "lookup --router B33", "lookup --router --incomplete"],
  async run(context, args, flags) {
    const { out } = context;
    if (args.length === 0 && !flags.incomplete) {
      throw badInput("bad_usage", "give a query, or - to read them");
    }
    if (flags.router || flags.incomplete) {
      return await (await import("./lookup_router.ts")).lookupRouter(context, args, flags);
    }
    if (flags.sam || flags.i2cp) out.warn("the router is not asked without --router");
    using book = openView(context.bookPath, upgradeNotice(out));
    for (const query of queriesOf(out, args)) {
      const answer = attempt(() => book.lookup(query));
      if (!(answer instanceof I2pError)) printLookup(context, book, answer);
      else if (answer.kind === "environment") throw answer;
      else {
        failQuery(out, query, answer);
        if (answer.code === "bad_query") context.hintNear(book, query);
      }
    }
  },
});

export default [lookup];
