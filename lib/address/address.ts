import { findCryptoType, findSigType } from "../crypto/key_types.ts";
import { decodeBase64, decodePastedBase64 } from "../encoding/base64.ts";
import { ByteReader } from "../encoding/reader.ts";
import { attempt, badInput, type ErrorReport, I2pError } from "../errors.ts";
import { decodeDestination, type Destination, readDestination } from "../structures/destination.ts";
import { B32_LENGTH, B32_SUFFIX, b32Label, decodeB32, encodeB32 } from "./b32.ts";
import { type B33, checkOnCurve, unpackB33 } from "./b33.ts";
import { normalizeHost } from "./host_name.ts";
import { inPlainForm } from "./other_forms.ts";

/** What a name can point to. */
export type Address =
  | {
    readonly kind: "destination";
    readonly destination: Destination;
    /** Set when bytes after the destination were dropped. */
    readonly warning?: ErrorReport;
  }
  | {
    readonly kind: "b32";
    readonly hash: Uint8Array;
    /** Set for the hash of no bytes. */
    readonly warning?: ErrorReport;
  }
  | { readonly kind: "b33"; readonly b33: B33 };

/** Base64 of the shortest destination, 387 bytes. */
export const MIN_DESTINATION_CHARS = 516;

/** Whether text without a suffix is meant as a b32 or b33, rightly typed or not. */
export function looksLikeBase32(text: string): boolean {
  return /^([a-z0-9]{45,63}|[A-Z0-9]{45,63})$/.test(text) && !/^[0-9a-f]+$/i.test(text) ||
    /^([a-z2-7]{52}|[a-z2-7]{56})$/i.test(text);
}

/** The b32 of no bytes. */
export const EMPTY_B32 = "4oymiquy7qobjgx36tejs35zeqt24qpemsnzgtfeswmrw6csxbkq.b32.i2p";

export const EMPTY_HASH_WARNING: ErrorReport = {
  code: "empty_hash",
  message: "this address is the hash of no bytes, which no site has. A common shell recipe " +
    "prints it when the key file is missing or cannot be read",
};

function hashAddress(hash: Uint8Array): Address {
  return { kind: "b32", hash, ...encodeB32(hash) === EMPTY_B32 && { warning: EMPTY_HASH_WARNING } };
}

/** Tells a b32 from a b33 by its length. A b33's key is not yet checked against its curve. */
export function unpackBase32Address(text: string): Address {
  return b32Label(text).length === B32_LENGTH
    ? hashAddress(decodeB32(text))
    : { kind: "b33", b33: unpackB33(text) };
}

/** The destination at the start of `bytes`. What follows is dropped, as it is often a private key. */
export function leadingDestination(bytes: Uint8Array): Address & { kind: "destination" } {
  const reader = new ByteReader(bytes);
  const destination = readDestination(reader);
  if (reader.remaining === 0) return { kind: "destination", destination };
  const rest = bytes.subarray(destination.bytes.length);
  if (!(attempt(() => decodeDestination(rest)) instanceof I2pError)) {
    throw badInput(
      "several_addresses",
      "this holds two destinations, one after the other: give one alone",
    );
  }
  const privateKeys = (findCryptoType(destination.cryptoType)?.privateLength ?? Infinity) +
    (findSigType(destination.sigType)?.privateLength ?? Infinity);
  const warning = reader.remaining >= privateKeys
    ? {
      code: "private_key_dropped",
      message: "this is a whole private key file: only its destination was kept. " +
        "If others have seen it, they can pose as the site",
    }
    : {
      code: "trailing_bytes_dropped",
      message: `${reader.remaining} bytes after the destination were dropped`,
    };
  // A copy, so that nothing holds on to the private bytes behind the view.
  const copy = readDestination(new ByteReader(new Uint8Array(destination.bytes)));
  return { kind: "destination", destination: copy, warning };
}

/** Reads a base64 destination, a b32, a b33, or a hash in base64 or hex, as people paste them. */
export function parseAddress(input: string): Address {
  // As nearly every line of a list has it.
  const exact = input.length >= MIN_DESTINATION_CHARS && attempt(() => decodeBase64(input));
  if (exact instanceof Uint8Array) return leadingDestination(exact);
  const text = inPlainForm(input.trim());
  if (text.length >= MIN_DESTINATION_CHARS) return leadingDestination(decodePastedBase64(text));
  if (text === "") throw badInput("bad_address", "the address is empty");
  if (/^[0-9a-f]{64}$/i.test(text)) return hashAddress(Uint8Array.fromHex(text));
  const host = normalizeHost(text.replace(/^https?:\/\/([^/]*)\/?$/i, "$1"));
  if (host.endsWith(B32_SUFFIX) || looksLikeBase32(text)) {
    const address = unpackBase32Address(host);
    if (address.kind === "b33") checkOnCurve(address.b33);
    return address;
  }
  if (text.length >= 43 && text.length <= 46 && !text.includes(".")) {
    const hash = decodePastedBase64(text);
    if (hash.length === 32) return hashAddress(hash);
  }
  throw notAnAddress(text);
}

export function notAnAddress(text: string): I2pError {
  return text.length > 64 && !text.includes(".")
    ? badInput(
      "truncated",
      `the destination is cut short: it has ${text.length} characters, ` +
        `and needs at least ${MIN_DESTINATION_CHARS}`,
    )
    : badInput("bad_address", "not an address: give a base64 destination, a b32, a b33 or a hash");
}
