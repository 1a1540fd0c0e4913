import { isSigningKeyLength } from "../crypto/key_types.ts";
import { decodePastedBase64 } from "../encoding/base64.ts";
import { attempt, badInput, I2pError, quote } from "../errors.ts";
import { LIMITS, tooLarge } from "../limits.ts";
import {
  type Address,
  leadingDestination,
  looksLikeBase32,
  MIN_DESTINATION_CHARS,
  notAnAddress,
  unpackBase32Address,
} from "./address.ts";
import { B32_SUFFIX } from "./b32.ts";
import { checkHostName, normalizeHost } from "./host_name.ts";
import { inPlainForm, withoutUser } from "./other_forms.ts";

/** What a person may look up. Bare `bytes` are a hash or a signing key. */
export type Query =
  | Address
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "bytes"; readonly bytes: Uint8Array };

/** The host of a URL, whose scheme may be missing. */
export function hostOf(text: string): string {
  if (!/[/?#\\]/.test(text)) return text;
  const authority = text.replace(/^[a-z][a-z0-9+.-]*:\/\//i, "").split(/[/?#\\]/, 1)[0];
  return authority.slice(authority.lastIndexOf("@") + 1);
}

/** Tells what a query is. A b33's key is not yet checked against its curve. */
export function parseQuery(input: string): Query {
  if (input.length > LIMITS.lineBytes) throw tooLarge("the query", LIMITS.lineBytes);
  const text = withoutUser(inPlainForm(input.trim()));
  if (/[.。]/.test(text)) {
    const host = normalizeHost(hostOf(text));
    return host.endsWith(B32_SUFFIX)
      ? unpackBase32Address(host)
      : { kind: "name", name: checkHostName(host) };
  }
  if (isSigningKeyLength(text.length / 2) && /^[0-9a-f]+$/i.test(text)) {
    return { kind: "bytes", bytes: Uint8Array.fromHex(text) };
  }
  if (looksLikeBase32(text)) return unpackBase32Address(text);
  if (text.length < 43) {
    throw badInput(
      "bad_query",
      text === "" ? "the query is empty" : `${quote(text)} is neither a name, ` +
        'which ends in ".i2p", nor an address',
    );
  }
  const long = text.length >= MIN_DESTINATION_CHARS;
  const bytes = attempt(() => decodePastedBase64(text));
  if (bytes instanceof I2pError) throw long ? bytes : notAnAddress(text);
  const address = long ? attempt(() => leadingDestination(bytes)) : notAnAddress(text);
  if (!(address instanceof I2pError)) return address;
  if (isSigningKeyLength(bytes.length)) return { kind: "bytes", bytes };
  throw address;
}
