import { decodePastedBase64 } from "../encoding/base64.ts";
import { equalBytes, utf8 } from "../encoding/bytes.ts";
import { attempt, badInput, type ErrorReport, I2pError } from "../errors.ts";
import { LIMITS, tooLarge } from "../limits.ts";
import type { B33 } from "./b33.ts";

/** How a site checks its clients: by Diffie-Hellman, or by a pre-shared key. */
export type ClientAuth = "dh" | "psk";

/** What lets a client into an encrypted site, beyond its b33. */
export interface Credentials {
  readonly secret: string | null;
  readonly clientKey: Uint8Array | null;
  readonly auth: ClientAuth | null;
}

export const NO_CREDENTIALS: Credentials = { secret: null, clientKey: null, auth: null };

/** Whether `now` has the secret and the key that `before` had, as far as it had any. */
export function keepsCredentials(now: Credentials, { secret, clientKey }: Credentials): boolean {
  return (secret === null || secret === now.secret) &&
    (clientKey === null || now.clientKey !== null && equalBytes(clientKey, now.clientKey));
}

/** What stands before the key in a router's configuration: an option, a client's name, or both. */
const BEFORE_KEY = /^(?:[\w.]*i2cp\.[\w.]+\s*=\s*)?(?:[^:]*:\s*)?/;

const PUBLIC_KEY = /leaseSetClient\.dh\.|^\s*public[ _]?key\s*:/i;

/**
 * Reads 32 bytes in hex, or in I2P's or the standard base64, alone or as a router's configuration
 * has them. The error never repeats the text.
 */
export function parseClientKey(input: string): Uint8Array {
  const lines = input.split(/[\r\n]+/).filter((one) => !/^\s*(#|$)/.test(one));
  // A tool that makes a pair of keys prints both.
  const own = lines.filter((one) => !PUBLIC_KEY.test(one));
  const line = own.join("").trim();
  if (lines.length > 0 && own.length === 0) {
    throw badInput(
      "bad_key",
      "that line has the public key that the site lists: give the client's own key",
    );
  }
  const text = line.replace(BEFORE_KEY, "").replace(/^["']|["']$/g, "");
  if (/^[0-9a-f]{64}$/i.test(text)) return Uint8Array.fromHex(text);
  const key = attempt(() => decodePastedBase64(text.replaceAll("+", "-").replace(/[/_]/g, "~")));
  if (!(key instanceof I2pError) && key.length === 32) return key;
  throw badInput(
    "bad_key",
    "a client key is 32 bytes: 64 hex digits, or 44 of base64, alone or as name:key",
  );
}

/** A space may belong to a secret, so it is kept. But it is more often a slip. */
export function secretWarnings(secret: string | null | undefined): ErrorReport[] {
  if (!secret || !/^\s|\s$|[\r\n]/.test(secret)) return [];
  const message =
    "the secret has a space at its start or end, or more than one line, and is used just so";
  return [{ code: "secret_padded", message }];
}

/** A b33's flags say what its site needs. Anything more is likely to be a slip. */
export function unaskedWarnings(b33: B33, { secret, clientKey }: Credentials): ErrorReport[] {
  const messages = [];
  if (secret && !b33.needsSecret) {
    messages.push(
      "this b33 does not ask for a secret, and a needless one keeps the site from opening. " +
        "It is stored, but the router gets it only when you authorize it",
    );
  }
  if (clientKey && !b33.needsKey) {
    messages.push("this b33 does not ask for a client key. It is stored, but check the address");
  }
  return messages.map((message) => ({ code: "credential_not_asked_for", message }));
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
