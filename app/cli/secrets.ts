/** Secrets from a flag, a file or a prompt. Only the last two stay out of the shell's history. */
import { type ClientAuth, secretWarnings } from "../../lib/address/credentials.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { decodeText } from "../../lib/encoding/text.ts";
import { badInput } from "../../lib/errors.ts";
import { readSmallFile } from "../files/input.ts";
import type { Values } from "./command.ts";
import type { CREDENTIAL_FLAGS } from "./flags.ts";
import { type Output } from "./print/output.ts";
import { prompt } from "./prompt.ts";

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

/**
 * Reads the secret and the client key. Given `out`, it warns of stray spaces or lines in the
 * secret.
 */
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
