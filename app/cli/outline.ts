/** What the help and the shell completions know of a command. */

export interface Flag {
  /** Such as `--book <name>`. */
  readonly flag: string;
  readonly help: string;
  readonly choices?: readonly string[];
  readonly required?: boolean;
  readonly repeats?: boolean;
}

export interface CommandOutline {
  /** The name and the arguments, such as `rename <old> <new>`. */
  readonly usage: string;
  readonly summary: string;
  readonly flags?: readonly Flag[];
  readonly commands?: readonly CommandOutline[];
}
