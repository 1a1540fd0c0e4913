import { decodePastedBase64 } from "../encoding/base64.ts";
import { utf8 } from "../encoding/bytes.ts";
import { attempt, badInput, I2pError } from "../errors.ts";
import { LIMITS, tooLarge } from "../limits.ts";

/** How a site checks its clients: by Diffie-Hellman, or by a pre-shared key. */
export type ClientAuth = "dh" | "psk";

/** What lets a client into an encrypted site, beyond its b33. */
export interface Credentials {
  readonly secret: string | null;
  readonly clientKey: Uint8Array | null;
  readonly auth: ClientAuth | null;
}

export const NO_CREDENTIALS: Credentials = { secret: null, clientKey: null, auth: null };

/** Reads 32 bytes in hex or I2P base64. The error never repeats the text. */
export function parseClientKey(input: string): Uint8Array {
  const text = input.trim();
  if (/^[0-9a-f]{64}$/i.test(text)) return Uint8Array.fromHex(text);
  const key = attempt(() => decodePastedBase64(text));
  if (!(key instanceof I2pError) && key.length === 32) return key;
  throw badInput("bad_key", "a client key is 32 bytes: 64 hex digits, or 44 of I2P base64");
}

export function checkSecret(secret: string): string {
  if (utf8(secret).length > LIMITS.secretBytes) throw tooLarge("the secret", LIMITS.secretBytes);
  return secret;
}

/** Reads credentials as people give them. Empty text counts as none. */
export function parseCredentials(
  given: { secret?: string | null; clientKey?: string | null; auth?: string | null },
): Credentials {
  const auth = given.auth || null;
  if (auth !== null && auth !== "dh" && auth !== "psk") {
    throw badInput("bad_usage", 'the kind of client key is "dh" or "psk"');
  }
  return {
    secret: given.secret ? checkSecret(given.secret) : null,
    clientKey: given.clientKey ? parseClientKey(given.clientKey) : null,
    auth,
  };
}
