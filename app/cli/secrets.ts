/** Secrets from a flag, a file or a prompt. Only the last two stay out of the shell's history. */
import { type ClientAuth, secretWarnings } from "../../lib/address/credentials.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { fromUtf8, utf8, writeAll } from "../../lib/encoding/bytes.ts";
import { decodeText } from "../../lib/encoding/text.ts";
import { badInput } from "../../lib/errors.ts";
import { readSmallFile } from "../files/input.ts";
import { checkLogin, type RouterLogin } from "../router/login.ts";
import type { RouterOptions } from "../router/resolve.ts";
import type { Values } from "./command.ts";
import type { CREDENTIAL_FLAGS, LOGIN_FLAGS, ROUTER_FLAGS } from "./flags.ts";
import { type Output } from "./print/output.ts";

const [CTRL_C, CTRL_D] = [3, 4];

function prompt(what: string): string {
  if (!Deno.stdin.isTerminal()) {
    throw badInput(
      "bad_usage",
      `the ${what} can be asked for only on a terminal: give it in a file`,
    );
  }
  const typed: number[] = [];
  const key = new Uint8Array(1);
  Deno.stdin.setRaw(true);
  try {
    writeAll(Deno.stderr, utf8(`Type the ${what}: `));
    while (Deno.stdin.readSync(key) && ![CTRL_C, CTRL_D, 0x0a, 0x0d].includes(key[0])) {
      if (key[0] !== 0x7f && key[0] !== 0x08) typed.push(key[0]);
      // Backspace takes a whole character, with its continuation bytes.
      else while (typed.length > 0 && typed.pop()! >> 6 === 2);
    }
  } finally {
    Deno.stdin.setRaw(false);
    writeAll(Deno.stderr, utf8("\n"));
  }
  if (key[0] === CTRL_C) Deno.exit(130);
  return fromUtf8(Uint8Array.from(typed));
}

/** Asks at the terminal. Enter is a yes, and the input's end a no. */
export function confirm(question: string): boolean {
  const typed = new Uint8Array(1024);
  while (true) {
    writeAll(Deno.stderr, utf8(`${question} [Y/n] `));
    const length = Deno.stdin.readSync(typed);
    const answer = length === null ? "no" : fromUtf8(typed.subarray(0, length)).trim();
    if (/^(y|yes|n|no|)$/i.test(answer)) return !/^n/i.test(answer);
  }
}

export function readSecret(
  what: string,
  given?: string,
  file?: string,
  ask?: boolean,
): string | undefined {
  if ([given, file, ask].filter((one) => one !== undefined).length > 1) {
    throw badInput("bad_usage", `give the ${what} in one way only`);
  }
  const text = file !== undefined ? readSecretFile(what, file) : ask ? prompt(what) : given;
  if (text === undefined || text.trim() !== "") return text;
  throw badInput(
    "empty_secret",
    `the ${what}${file === undefined ? "" : ` file ${file}`} is empty`,
  );
}

/** The line's end and the blank lines that an editor adds are no part of a secret. */
function withoutLastLineEnds(text: string): string {
  const end = text.trimEnd().length;
  return text.slice(0, end) + text.slice(end).split(/[\r\n]/, 1)[0];
}

function readSecretFile(what: string, file: string): string {
  const bytes = readSmallFile(file);
  const text = decodeText(bytes);
  if (text !== null && !text.includes("\ufffd")) return withoutLastLineEnds(text);
  if (what === "client key" && bytes.length === 32) return encodeBase64(bytes);
  throw badInput("bad_encoding", `${file} is not text in UTF-8 or UTF-16`);
}

/** Given `out`, it warns there of a secret that looks like a slip. */
export function readCredentials(
  flags: Values<typeof CREDENTIAL_FLAGS>,
  out?: Output,
): { secret?: string; clientKey?: string; auth?: ClientAuth } {
  const secret = readSecret("secret", flags.secret, flags.secretFile, flags.askSecret);
  for (const warning of secretWarnings(secret)) out?.warn(warning);
  return {
    secret,
    clientKey: readSecret("client key", flags.clientKey, flags.clientKeyFile, flags.askClientKey),
    auth: flags.auth,
  };
}

/** No flag takes the password itself, as `ps` would show it. */
function readLogin(flags: Values<typeof LOGIN_FLAGS>): RouterLogin | undefined {
  const user = flags.routerUser ?? Deno.env.get("I2PBOOK_ROUTER_USER");
  const password = readSecret("password", undefined, flags.routerPasswordFile) ??
    Deno.env.get("I2PBOOK_ROUTER_PASSWORD");
  if (user && password) return checkLogin({ user, password });
  if (!user && !password) return undefined;
  const missing = user
    ? "a password: give --router-password-file, or set I2PBOOK_ROUTER_PASSWORD"
    : "a user name: give --router-user, or set I2PBOOK_ROUTER_USER";
  throw badInput("bad_usage", `the router's login lacks ${missing}`);
}

/** Where the router is, and who we are to it. */
export function routerOptions(
  flags: Values<typeof ROUTER_FLAGS & typeof LOGIN_FLAGS> & { timeout?: number },
): RouterOptions {
  const { sam, i2cp, samOption: sessionOptions, timeout } = flags;
  return { sam, i2cp, login: readLogin(flags), sessionOptions, timeout };
}
