import { failed, I2pError, messageOf } from "../../lib/errors.ts";
import { forCommand } from "../advice.ts";
import { Context } from "./context.ts";
import { Output } from "./print/output.ts";
import lookupCommands from "./commands/lookup.ts";

/**
 * The arguments of a lookup that has no flag but `--json` and `--db`. Loading the argument parser
 * takes longer than Deno's own start, and scripts call this command in loops.
 */
function plainLookup(args: readonly string[]): { queries: string[]; db?: string } | null {
  const words = [];
  let db;
  for (let at = 0; at < args.length; at++) {
    if (args[at] === "--db" && at + 1 < args.length) db = args[++at];
    else if (args[at] === "-" || !args[at].startsWith("-")) words.push(args[at]);
    else if (args[at] !== "--json") return null;
  }
  return words[0] === "lookup" && words.length > 1 ? { queries: words.slice(1), db } : null;
}

function explain(error: unknown): I2pError {
  if (error instanceof I2pError) return error;
  if (error instanceof Deno.errors.NotCapable) return failed("no_permission", error.message);
  return failed("internal", `an unexpected fault, which is a bug in i2pbook: ${messageOf(error)}`);
}

/** Runs the command, and gives its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  const flags = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  const out = new Output(flags.includes("--json"));
  try {
    const plain = plainLookup(args);
    if (plain) await lookupCommands[0].run!(new Context(out, plain.db), plain.queries, {});
    else await (await import("./program.ts")).run(args, out);
  } catch (error) {
    out.fail(explain(error));
  }
  try {
    out.flush();
  } catch (error) {
    out.note(`i2pbook: ${forCommand(explain(error))}`, "red");
    return 3;
  }
  return out.status;
}
