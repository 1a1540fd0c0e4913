/** Explains any address or file, with no book. */
import { type Address, parseAddress } from "./address/address.ts";
import { encodeB32 } from "./address/b32.ts";
import { type B33, decodeB33, encodeB33 } from "./address/b33.ts";
import { parseCredentials } from "./address/credentials.ts";
import { splitNamed } from "./address/jump_link.ts";
import { sigTypeName } from "./crypto/key_types.ts";
import { decodePastedBase64, encodeBase64 } from "./encoding/base64.ts";
import { decodeText } from "./encoding/text.ts";
import { attempt, badInput, type ErrorReport, I2pError, quote, refused, report } from "./errors.ts";
import {
  checkFeedRules,
  isSignedLine,
  parseFeedLine,
  verifyFeedLine,
} from "./formats/feed_line.ts";
import {
  describeDestination,
  describeOffline,
  describeStructure,
  type Details,
} from "./structures/describe.ts";
import { decodeDestination } from "./structures/destination.ts";
import { decodeKeyFile, verifyKeyFile } from "./structures/key_file.ts";
import { decryptLeaseSet } from "./structures/lease_set_encryption.ts";
import { type BinaryKind, recognise } from "./structures/recognise.ts";
import { decodeStructure, leadingStructure, verifyStructure } from "./structures/structure.ts";
import { isoTime } from "./time.ts";
import { isSu3, isSud, readSu3Header, readSudHeader } from "./updates/su3_header.ts";

export const INSPECT_KINDS = [
  "destination",
  "b32",
  "b33",
  "keyfile",
  "feedline",
  "leaseset",
  "leaseset2",
  "metaleaseset",
  "encryptedleaseset",
  "routerinfo",
  "su3",
  "sud",
] as const;
export type InspectKind = typeof INSPECT_KINDS[number];

export interface InspectOptions {
  /** The time for expiry dates. */
  readonly at: number;
  /** What to read the input as. By default it is recognised. */
  readonly as?: InspectKind;
  /** These three open an encrypted LeaseSet. */
  readonly b33?: string;
  readonly secret?: string;
  readonly clientKey?: string;
}

/** What an input is, with as many of its details as could be read. */
export interface Inspection extends Details {
  kind: InspectKind | null;
  /** Null for an update file, which only `verifyUpdate` can judge. */
  valid: boolean | null;
  error?: I2pError;
  warnings: ErrorReport[];
}

function describeB33(b33: B33): Details {
  const { sigType, blindedSigType, publicKey, needsSecret, needsKey } = b33;
  return {
    b32: null,
    b33: encodeB33(b33),
    sigType,
    sigTypeName: sigTypeName(sigType),
    blindedSigType,
    signingKey: publicKey.toHex(),
    needsSecret,
    needsKey,
  };
}

function inspectAddress(result: Inspection, address: Address, as: InspectKind | undefined): void {
  if (as && as !== address.kind) {
    throw badInput("wrong_kind", `this is a ${address.kind}, not a ${as}`);
  }
  result.kind = address.kind;
  if (address.kind === "b33") Object.assign(result, describeB33(address.b33));
  else if (address.kind === "b32") {
    const { hash } = address;
    Object.assign(result, {
      b32: encodeB32(hash),
      b33: null,
      hash: encodeBase64(hash),
      sigType: null,
      signingKey: null,
    });
  } else {
    Object.assign(result, describeDestination(address.destination));
    if (address.warning) result.warnings.push(address.warning);
  }
}

function inspectLine(result: Inspection, text: string, at: number): void {
  result.kind = "feedline";
  const line = parseFeedLine(text.trim());
  const { action, name, oldName, oldDestination, date, expires } = line;
  Object.assign(result, { action, name, oldName }, describeDestination(line.destination), {
    oldB32: oldDestination && describeDestination(oldDestination).b32,
    date: date === null ? null : isoTime(date),
    expires: expires === null ? null : isoTime(expires),
    expired: expires !== null && expires < at,
    fields: Object.fromEntries(line.fields.filter(([key]) => !/^(old)?(sig|dest)$/.test(key))),
  });
  verifyFeedLine(line);
  const fault = attempt(() => checkFeedRules(line, at));
  if (fault instanceof I2pError) result.warnings.push(report(fault));
}

function inspectBinary(
  result: Inspection,
  bytes: Uint8Array,
  kind: BinaryKind,
  options: InspectOptions,
): void {
  const { at } = options;
  result.kind = kind;
  if (kind === "destination") {
    return void Object.assign(result, describeDestination(decodeDestination(bytes)));
  }
  if (kind === "keyfile") {
    const file = decodeKeyFile(bytes);
    Object.assign(result, describeDestination(file.destination), {
      offline: describeOffline(file.offline),
    });
    return verifyKeyFile(file, at);
  }
  // Bytes after it make it invalid, but not unreadable.
  Object.assign(result, describeStructure(leadingStructure(bytes, kind), at));
  const structure = decodeStructure(bytes, kind);
  if (structure.kind !== "encryptedleaseset") return verifyStructure(structure, at);

  result.outerValid = false;
  verifyStructure(structure, at);
  result.outerValid = true;
  if (!options.b33) {
    throw refused(
      "b33_needed",
      "the outer signature holds, but the rest needs the site's b33 (--b33)",
    );
  }
  const b33 = decodeB33(options.b33.trim());
  const { inner, auth } = decryptLeaseSet(structure, { b33, ...parseCredentials(options) }, at);
  const details = describeStructure(inner, at);
  const { b32, sigType, signingKey, destination } = details;
  Object.assign(result, { b32, b33: encodeB33(b33), sigType, signingKey, destination, auth });
  result.inner = { kind: inner.kind, ...details };
}

function inspectText(result: Inspection, text: string, options: InspectOptions): void {
  const { as } = options;
  if (as === "feedline" || !as && isSignedLine(text)) return inspectLine(result, text, options.at);
  if (as && !["destination", "b32", "b33"].includes(as)) {
    return inspectBytes(result, decodePastedBase64(text), options);
  }
  const { name, address } = splitNamed(text);
  if (name) result.name = name;
  inspectAddress(result, parseAddress(address), as);
}

function inspectBytes(result: Inspection, bytes: Uint8Array, options: InspectOptions): void {
  const kind = options.as ?? (isSu3(bytes) ? "su3" : isSud(bytes) ? "sud" : recognise(bytes));
  if (kind === null) throw badInput("unrecognised", "this is nothing that i2pbook knows");
  if (kind === "b32" || kind === "b33" || kind === "feedline") {
    throw badInput("wrong_kind", `a ${kind} is text, and this is not`);
  }
  if (kind !== "su3" && kind !== "sud") return inspectBinary(result, bytes, kind, options);
  result.kind = kind;
  Object.assign(
    result,
    kind === "su3" ? readSu3Header(bytes) : { version: readSudHeader(bytes).version },
  );
  result.valid = null;
  result.warnings.push({
    code: "not_verified",
    message: "the signature is not checked: give --certs",
  });
}

/** Decodes and verifies text or a file's bytes. A fault in the input is reported, not thrown. */
export function inspect(input: string | Uint8Array, options: InspectOptions): Inspection {
  const { as = null } = options;
  if (as && !INSPECT_KINDS.includes(as)) {
    throw badInput("bad_usage", `${quote(as)} is not one of ${INSPECT_KINDS.join(", ")}`);
  }
  const result: Inspection = { kind: as, valid: true, warnings: [] };
  const text = typeof input === "string" ? input : decodeText(input);
  const error = attempt(() =>
    text === null
      ? inspectBytes(result, input as Uint8Array, options)
      : inspectText(result, text, options)
  );
  return error instanceof I2pError ? { ...result, valid: false, error } : result;
}
