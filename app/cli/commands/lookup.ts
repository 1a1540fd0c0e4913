/** `lookup`. It is the command that must start fastest, so it loads the rest only on demand. */
import { lookUp } from "../../../db/read/lookup.ts";
import { Connection } from "../../../db/store/connection.ts";
import { LookupRows } from "../../../db/store/lookup_rows.ts";
import { attempt, badInput, I2pError } from "../../../lib/errors.ts";
import {
  failQuery,
  type LookupFlags,
  ownersView,
  printLookup,
  queriesOf,
} from "../print/lookup.ts";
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
  using db = new Connection(context.bookPath);
  const rows = new LookupRows(db, "owner");
  if (args.includes("-")) db.mapFile();
  for (const query of queriesOf(out, args)) {
    const answer = attempt(() => db.read(() => lookUp(rows, query)));
    if (!(answer instanceof I2pError)) await printLookup(context, db, answer);
    else if (answer.kind === "environment") throw answer;
    else {
      failQuery(out, query, answer);
      if (answer.code === "bad_query") context.hintNear(await ownersView(db), query);
    }
  }
}
