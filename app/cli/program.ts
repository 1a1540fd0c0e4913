import { Command, CommanderError, Option } from "commander";
import { badInput } from "../../lib/errors.ts";
import type { Output } from "./print/output.ts";
import { VERSION } from "../version.ts";
import { CARE_COMMANDS, LIST_COMMANDS, NAME_COMMANDS } from "./book_specs.ts";
import { Context } from "./context.ts";
import type { Flag } from "./outline.ts";
import { type CommandSpec, GLOBAL_FLAGS } from "./spec.ts";
import { TOOL_COMMANDS } from "./tool_specs.ts";

const GROUPS: Record<string, readonly CommandSpec[]> = {
  "Names:": NAME_COMMANDS,
  "Lists and feeds:": LIST_COMMANDS,
  "The book:": CARE_COMMANDS,
  "Tools:": TOOL_COMMANDS,
};

export const COMMANDS: readonly CommandSpec[] = Object.values(GROUPS).flat();

/** One destination in 64 starts with "-". The parser gets it behind a mark that no argument has. */
const DASHED_BASE64 = /^-([\w~\s-]|%7e){42,}(=|%3d){0,2}\s*$/i;
const MARK = "\0";

function unmarked<T>(value: T): T {
  if (Array.isArray(value)) return value.map(unmarked) as T;
  return (typeof value === "string" ? value.replace(MARK, "") : value) as T;
}

function optionOf({ flag, help, choices, required, repeats }: Flag): Option {
  const option = new Option(flag, help).makeOptionMandatory(required ?? false);
  if (choices) option.choices(choices);
  if (repeats) option.argParser((value, earlier: string[] = []) => [...earlier, value]);
  return option;
}

function exampleText(examples: readonly string[]): string {
  return `\nExamples:\n${examples.map((example) => `  i2pbook ${example}`).join("\n")}`;
}

function declare(parent: Command, spec: CommandSpec, out: Output): Command {
  const { usage, summary, details, flags = [], examples, load, commands = [] } = spec;
  const command = parent.command(spec.repeats ? usage.replace(/>$/, "...>") : usage).summary(
    summary,
  )
    .description(
      `${summary[0].toUpperCase()}${summary.slice(1)}.${details ? `\n\n${details}` : ""}`,
    );
  for (const flag of flags) command.addOption(optionOf(flag));
  for (const inner of commands) declare(command, inner, out);
  if (!load) return command;
  return command.addHelpText("after", exampleText(examples)).action(async () => {
    const { db, ...given } = command.optsWithGlobals();
    const values = Object.fromEntries(
      Object.entries(given).map(([key, value]) => [key, unmarked(value)]),
    );
    const context = new Context(out, unmarked(db), COMMANDS);
    await (await load())(context, unmarked(command.args), values as never);
  });
}

export async function run(args: readonly string[], out: Output): Promise<void> {
  // Not an option of the parser, which would then take it from `su3 create` too.
  if (["--version", "-V"].includes(args.find((one) => one !== "--json") ?? "")) {
    return out.result({ version: VERSION }, VERSION);
  }
  let help = "";
  const program = new Command("i2pbook")
    .description("An I2P address book that belongs to you, and not to one router.")
    .exitOverride()
    .configureHelp({ showGlobalOptions: true, subcommandTerm: (command) => command.name() })
    .configureOutput({
      writeOut: (text) => help += text,
      writeErr: (text) => help += text,
      outputError: () => {},
      getOutHasColors: () => false,
      getErrHasColors: () => false,
    })
    .addHelpText(
      "after",
      `${exampleText(["import hosts.txt", "lookup example.i2p", "serve --open", "add --help"])}

Exit status: 0 done, 1 a clean no, 2 bad usage or input, 3 the book, disk or router failed.`,
    );
  for (const flag of GLOBAL_FLAGS) program.addOption(optionOf(flag));
  for (const [heading, specs] of Object.entries(GROUPS)) {
    for (const spec of specs) declare(program, spec, out).helpGroup(heading);
  }
  try {
    await program.parseAsync(args.map((one) => DASHED_BASE64.test(one) ? MARK + one : one), {
      from: "user",
    });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return out.result({ help }, () => out.raw(help));
    if (help && !out.json) { for (const line of help.split("\n")) out.note(line); }
    // The parser repeats what it cannot place, which may be a key.
    const cause = error.message.replace(/^error: |\.$/g, "").replace(/(\S{40})\S{20,}/g, "$1…");
    throw badInput("bad_usage", help ? "give a command" : `${cause} (see --help)`);
  }
}
