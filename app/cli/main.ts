import { failed, I2pError, messageOf } from "../../lib/errors.ts";
import { forCommand } from "../advice.ts";
import { Context } from "./context.ts";
import { Output } from "./print/output.ts";
import lookupCommands from "./commands/lookup.ts";

/**
 * The words and `--db` of a call that has no flag but `--json` and `--db`. For any other call
 * `words` is empty. A plain `lookup` or `import` then runs without the argument parser, which takes
 * longer to load than Deno takes to start.
 */
function plainCall(args: readonly string[]): { words: string[]; db?: string } {
  const words = [];
  let db;
  for (let at = 0; at < args.length; at++) {
    if (args[at] === "--db" && at + 1 < args.length) db = args[++at];
    else if (args[at] === "-" || !args[at].startsWith("-")) words.push(args[at]);
    else if (args[at] !== "--json") return { words: [] };
  }
  return { words, db };
}

async function run(args: readonly string[], out: Output): Promise<void> {
  const { words: [name, ...rest], db } = plainCall(args);
  const [command] = name === "lookup" && rest.length > 0
    ? lookupCommands
    : name === "import" && rest.length === 1
    ? (await import("./commands/transfer.ts")).default
    : [];
  if (command) await command.run!(new Context(out, db), rest, {});
  else await (await import("./program.ts")).run(args, out);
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
    await run(args, out);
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
