/** Advice for users: what each book is for, and how to mend an error with flags or on the page. */
import type { Book } from "../lib/books.ts";
import type { ErrorReport, Remedy } from "../lib/errors.ts";
import type { Inspection } from "../lib/inspect/inspection.ts";
import type { OtherKind } from "../lib/inspect/other_files.ts";

/** Shown wherever the user chooses a book: in the help and in the page's forms. */
export const ABOUT_BOOKS: Readonly<Record<Book, string>> = {
  private: "Your own names for sites. Only you see them.",
  local: "Sites' real names, kept by you. Whoever reaches the page can read them.",
  router: "Names from your router and feeds, which may change them. Public too.",
};

interface Advice {
  readonly command: string;
  /** The advice on the page. Without it, the page shows the command's advice. */
  readonly page?: string;
  /** Whether the flags are `serve`'s too. The page then adds "when you start the server". */
  readonly isOfServe?: boolean;
}

const ADVICE: Readonly<Record<Remedy, Advice>> = {
  replace: { command: "Give --replace to change that", page: "You can replace that, below" },
  public_book: {
    command: "Give --book local if you mean that",
    page: "If you mean that, add the name to the local book",
  },
  private_book: {
    command: "To keep it to yourself, run `i2pbook undo`, and add it with --private",
    page: "Move it to the private book to keep it to yourself",
  },
  move_to_public: {
    command: "`i2pbook move` with --book local would publish it",
    page: "Moving it to the local book would publish it",
  },
  clearnet: { command: "Give --clearnet to allow that", page: "Go back, and tick the box for it" },
  secret: { command: "Give --secret", page: "Add the site with its secret first" },
  client_key: { command: "Give --client-key", page: "Add the site with its client key first" },
  authorize: {
    command: "Run `i2pbook authorize` for the site, to replace what the router has",
    page: "Press “Authorize the router” to replace what it has",
  },
  b33: { command: "Give --b33" },
  import: {
    command: "Use `i2pbook import`",
    page: "Upload it as a file, under “Import and export”",
  },
  restore: { command: "`i2pbook restore FILE` puts a backup in your book's place" },
  restore_or_export: {
    command: "`i2pbook restore FILE` puts it in your book's place, and " +
      "`i2pbook --db FILE export --format json --all --secrets` makes a list of it",
    page: "To put it in your book's place, restore it below",
  },
  export_all: { command: "Give --format json --all" },
  certificates: { command: "Give --certs DIR", page: "Run i2pbook import FILE --certs DIR" },
  inspect: { command: "`i2pbook inspect FILE` may name it" },
  inspect_as: { command: "If it is a damaged structure, --as KIND shows where it goes wrong" },
  router_address: { command: "Give its address with --sam or --i2cp", isOfServe: true },
  router_i2cp: { command: "Give --i2cp 127.0.0.1:7654", isOfServe: true },
  router_proxy: { command: "If it is elsewhere, give --proxy", isOfServe: true },
  router_login: { command: "Give --router-user and --router-password-file", isOfServe: true },
  more_time: { command: "It may need a longer --timeout", page: "Try again in a few minutes" },
};

export function forCommand({ message, remedy }: ErrorReport): string {
  return remedy ? `${message}. ${ADVICE[remedy].command}` : message;
}

/** An error as a command prints it in JSON. */
export function advised(error: ErrorReport): ErrorReport {
  return { code: error.code, message: forCommand(error) };
}

export function forPage({ message, remedy }: ErrorReport): string {
  if (!remedy) return message;
  const { command, page = command.replaceAll("`", ""), isOfServe } = ADVICE[remedy];
  return `${message}. ${page}${isOfServe ? " when you start the server" : ""}`;
}

/** The command that reads each kind of file that `inspect` only names. */
const READ_WITH: Readonly<Record<OtherKind, string>> = {
  zip: "unzip FILE, or i2pbook su3 create FILE to sign it",
  certificate: "i2pbook su3 verify SU3-FILE --certs DIR, with it in a subfolder such as DIR/reseed",
  crl: "i2pbook su3 verify SU3-FILE --certs DIR, with it in DIR/revocations",
  privatekey: "i2pbook su3 create PATH --key FILE",
  list: "i2pbook import FILE",
  tunnels: "i2pbook add NAME KEY-FILE, to give a tunnel a name",
  blockfile: "i2pbook import FILE",
  book: "i2pbook --db FILE list, or i2pbook restore FILE",
};

/** Adds `readWith` if `inspect` has only named the file, and has not found it damaged. */
export function withReadingCommand(result: Inspection): Inspection {
  const { kind, error } = result;
  if (error || kind === null || !Object.hasOwn(READ_WITH, kind)) return result;
  return { ...result, readWith: READ_WITH[kind as OtherKind] };
}
