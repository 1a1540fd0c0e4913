/** How a command is declared. The parser, the help and the shell completions all come from this. */
import { BOOKS } from "../../lib/books.ts";
import type { Context } from "./context.ts";
import type { CommandOutline, Flag } from "./outline.ts";

/** Each command types its own flags. */
export type Handler = (context: Context, args: string[], flags: never) => void | Promise<void>;

export interface CommandSpec extends CommandOutline {
  /** Whether the last argument may be given several times. */
  readonly repeats?: boolean;
  readonly details?: string;
  readonly examples: readonly string[];
  readonly load?: () => Promise<Handler>;
  readonly commands?: readonly CommandSpec[];
}

export const GLOBAL_FLAGS: readonly Flag[] = [
  { flag: "--db <path>", help: "the book's file (or set I2PBOOK_DB)" },
  { flag: "--json", help: "print one JSON object per line" },
];

export function bookFlag(help: string): Flag {
  return { flag: "--book <name>", help, choices: BOOKS };
}

export const SECRET_FLAGS: readonly Flag[] = [
  { flag: "--secret <text>", help: "an encrypted site's secret" },
  { flag: "--secret-file <path>", help: "the same, from a file" },
  { flag: "--ask-secret", help: "the same, from a prompt" },
];

export const CREDENTIAL_FLAGS: readonly Flag[] = [
  ...SECRET_FLAGS,
  {
    flag: "--client-key <key>",
    help: "your key for an encrypted site, in hex or base64, or as name:key",
  },
  { flag: "--client-key-file <path>", help: "the same, from a file" },
  { flag: "--ask-client-key", help: "the same, from a prompt" },
  { flag: "--auth <kind>", help: "the kind of client key", choices: ["dh", "psk"] },
];

export const DOOR_FLAGS: readonly Flag[] = [
  { flag: "--sam <host:port>", help: "the router's SAM (by default 127.0.0.1:7656, then I2CP)" },
  { flag: "--i2cp <host:port>", help: "use I2CP in place of SAM (usually 127.0.0.1:7654)" },
];

export const ROUTER_FLAGS: readonly Flag[] = [
  ...DOOR_FLAGS,
  {
    flag: "--sam-option <key=value>",
    help: "an option for the session that a client key needs",
    repeats: true,
  },
];

export const LOGIN_FLAGS: readonly Flag[] = [
  { flag: "--router-user <name>", help: "the router's login (or set I2PBOOK_ROUTER_USER)" },
  { flag: "--router-password-file <path>", help: "its password (or set I2PBOOK_ROUTER_PASSWORD)" },
];

export const PROXY_FLAG: Flag = {
  flag: "--proxy <host:port>",
  help: "the router's HTTP proxy (default 127.0.0.1:4444)",
};

export const AT_FLAG: Flag = {
  flag: "--at <time>",
  help: "judge expiry dates at this time, not now",
};

export const CERTS_FLAG: Flag = {
  flag: "--certs <folder>",
  help: "the trusted certificates, laid out as a router's",
};
