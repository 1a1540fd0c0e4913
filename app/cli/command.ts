/**
 * How a command is declared. The parser, the help, the shell completions and the types of the
 * values that the command gets all come from this.
 */
import type { Context } from "./context.ts";

/** A flag is named after its key in `Flags`: `dryRun` is `--dry-run`. */
export interface Flag {
  readonly help: string;
  /** The help's word for the flag's value, such as "path". A flag without this is a switch. */
  readonly takes?: string;
  readonly short?: string;
  readonly choices?: readonly string[];
  /** Checks the text, and gives the value. `flag` is the flag's name, for an error's message. */
  readonly parse?: (text: string, flag: string) => unknown;
  readonly required?: boolean;
  readonly repeats?: boolean;
}

export type Flags = Readonly<Record<string, Flag>>;

type ValueOf<One> = One extends { repeats: true } ? string[]
  : One extends { parse(...given: never): infer Value } ? Value
  : One extends { choices: readonly (infer Choice)[] } ? Choice
  : One extends { takes: string } ? string
  : boolean;

/** The values that a command gets for these flags. */
export type Values<Declared> =
  & { readonly [Name in keyof Declared]?: ValueOf<Declared[Name]> }
  & {
    readonly [Name in keyof Declared as Declared[Name] extends { required: true } ? Name : never]:
      ValueOf<Declared[Name]>;
  };

export interface Command<Declared = Flags> {
  /** The name and the arguments, such as `rename <old> <new>`. */
  readonly usage: string;
  /** Other names that people type for it. */
  readonly aliases?: readonly string[];
  /** Whether the last argument may be given several times. */
  readonly repeats?: boolean;
  readonly summary: string;
  readonly details?: string;
  readonly flags?: Declared;
  readonly examples?: readonly string[];
  readonly commands?: readonly Command[];
  run?(context: Context<Command>, args: string[], flags: Values<Declared>): void | Promise<void>;
}

export function command<const Declared extends Flags>(declaration: Command<Declared>): Command {
  return declaration as Command;
}

export const GLOBAL_FLAGS: Flags = {
  db: { takes: "path", help: "the book's file (or set I2PBOOK_DB)" },
  json: { help: "print one JSON object per line" },
};

export function longName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Such as `-o, --output <path>`. */
export function flagUsage(key: string, { short, takes }: Flag): string {
  return `${short ? `-${short}, ` : ""}${longName(key)}${takes ? ` <${takes}>` : ""}`;
}
