/** The argument parser and the help. */
import { Command as Parser, CommanderError, Option } from "commander";
import { badInput } from "../../lib/errors.ts";
import { VERSION } from "../version.ts";
import { type Command, type Flag, flagUsage, GLOBAL_FLAGS, longName } from "./command.ts";
import { Context } from "./context.ts";
import type { Output } from "./print/output.ts";

/** The files that declare the commands, each with the commands' names, as the help lists them. */
const GROUPS: Record<string, [names: string, load: () => Promise<{ default: Command[] }>][]> = {
  "The server:": [
    ["setup", () => import("./commands/setup.ts")],
    ["browse open", () => import("./commands/browse.ts")],
    ["status", () => import("./commands/status.ts")],
    ["start restart stop", () => import("./commands/running.ts")],
    ["config", () => import("./commands/config.ts")],
    ["serve", () => import("./commands/serve.ts")],
  ],
  "Names:": [
    ["lookup", () => import("./commands/lookup.ts")],
    ["add remove rm move rename note", () => import("./commands/edit.ts")],
    ["list search", () => import("./commands/list.ts")],
    ["ask", () => import("./commands/ask.ts")],
    ["probe", () => import("./commands/probe.ts")],
    ["jump", () => import("./commands/jump.ts")],
    ["authorize", () => import("./commands/authorize.ts")],
  ],
  "Lists and feeds:": [
    ["import export", () => import("./commands/transfer.ts")],
    ["subscribe unsubscribe feeds update", () => import("./commands/feeds.ts")],
  ],
  "The book:": [
    ["conflicts history undo revert", () => import("./commands/history.ts")],
    ["check backup restore", () => import("./commands/backups.ts")],
  ],
  "Tools:": [
    ["inspect", () => import("./commands/inspect.ts")],
    ["b33 blind keygen register", () => import("./commands/keys.ts")],
    ["su3", () => import("./commands/su3.ts")],
    // `completion` is listed under no name, so that running it loads every command.
    ["", () => import("./commands/completion.ts")],
  ],
};

/** Loads the file that declares the named command. For any other name it loads all, in 0.1 s. */
export async function loadCommands(name = ""): Promise<(Command & { group: string })[]> {
  const files = Object.entries(GROUPS).flatMap(([group, ofGroup]) =>
    ofGroup.map(([names, load]) => ({ group, load, isAsked: names.split(" ").includes(name) }))
  );
  const asked = files.filter(({ isAsked }) => isAsked && name !== "");
  const loading = (asked.length > 0 ? asked : files).map(async ({ group, load }) =>
    (await load()).default.map((one) => ({ ...one, group }))
  );
  return (await Promise.all(loading)).flat();
}

/**
 * One destination in 64 starts with "-", and the parser would take it for a flag. So `MARK` is put
 * before such an argument, and taken off after parsing.
 */
const DASHED_BASE64 = /^-([\w~\s-]|%7e){42,}(=|%3d){0,2}(\.i2p(:\d+)?)?\s*$/i;
const MARK = "\0";

function unmarked(text: string): string {
  return text.replace(MARK, "");
}

function optionOf([key, flag]: [string, Flag]): Option {
  const { help, takes, choices, parse, required = false, repeats } = flag;
  const option = new Option(flagUsage(key, flag), help).makeOptionMandatory(required);
  // The parser would read --no-x as the opposite of an --x.
  option.negate = false;
  if (choices) return option.choices(choices);
  if (!takes) return option;
  const read = (text: string): unknown => parse ? parse(text, longName(key)) : unmarked(text);
  if (repeats) return option.argParser((text, earlier: unknown[] = []) => [...earlier, read(text)]);
  return option.argParser(read);
}

function exampleText(examples: readonly string[]): string {
  return `\nExamples:\n${examples.map((example) => `  i2pbook ${example}`).join("\n")}`;
}

function declare(
  parent: Parser,
  command: Command,
  contextOf: (db?: string) => Context<Command>,
): Parser {
  const { usage, repeats, summary, details, flags = {}, examples = [], commands = [], run } =
    command;
  const description = `${summary[0].toUpperCase()}${summary.slice(1)}.`;
  const parser = parent.command(repeats ? usage.replace(/>$/, "...>") : usage)
    .aliases(command.aliases ?? [])
    .summary(summary)
    .description(details ? `${description}\n\n${details}` : description);
  for (const flag of Object.entries(flags)) parser.addOption(optionOf(flag));
  for (const inner of commands) declare(parser, inner, contextOf);
  if (!run) return parser;
  return parser.addHelpText("after", exampleText(examples)).action(() =>
    run(contextOf(parser.optsWithGlobals().db), parser.args.map(unmarked), parser.opts())
  );
}

/** The first argument that is none of the flags which every command takes. */
function firstWord(args: readonly string[]): string | undefined {
  return args.find((one, at) => !/^--(json$|db($|=))/.test(one) && args[at - 1] !== "--db");
}

export async function run(args: readonly string[], out: Output): Promise<void> {
  const first = firstWord(args);
  // Handled here, as the parser would also take `su3 create --version` for the program's flag.
  if (first === "--version" || first === "-V") return out.result({ version: VERSION }, VERSION);
  let help = "";
  const program = new Parser("i2pbook")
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
      `${exampleText(["setup", "browse", "lookup example.i2p", "add --help"])}

Exit status: 0 done, 1 a clean no, 2 bad usage or input,
3 the book, disk or router failed.`,
    );
  for (const flag of Object.entries(GLOBAL_FLAGS)) program.addOption(optionOf(flag));
  if (!first || first.startsWith("-") || args.at(-1) === "help") {
    program.option("-V, --version", "print the version");
  }
  const commands = await loadCommands(first);
  for (const command of commands) {
    declare(program, command, (db) => new Context(out, db, commands)).helpGroup(command.group);
  }
  try {
    await program.parseAsync(args.map((one) => DASHED_BASE64.test(one) ? MARK + one : one), {
      from: "user",
    });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return out.result({ help }, () => out.raw(help));
    if (help && !out.json) { for (const line of help.split("\n")) out.note(line); }
    // The parser's message quotes an unknown argument. That may be a key, so long words are cut.
    const cause = error.message.replace(/^error: |\.$/g, "").replace(/(\S{40})\S{20,}/g, "$1…");
    throw badInput("bad_usage", help ? "give a command" : `${cause} (see --help)`);
  }
}
