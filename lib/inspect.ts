/** Explains any address or file, with no book. */
import type { Address } from "./address/address.ts";
import { encodeB32 } from "./address/b32.ts";
import { type B33, encodeB33 } from "./address/b33.ts";
import { hasContent, readPastedEntry } from "./address/pasted.ts";
import { sigTypeName } from "./crypto/key_types.ts";
import { encodeBase64 } from "./encoding/base64.ts";
import { utf8 } from "./encoding/bytes.ts";
import { type ByteSource, sourceOf } from "./encoding/chunks.ts";
import { decodeText } from "./encoding/text.ts";
import { attempt, badInput, I2pError, quote, report } from "./errors.ts";
import {
  checkFeedRules,
  isSignedLine,
  parseFeedLine,
  verifyFeedLine,
} from "./formats/feed_line.ts";
import { readTunnels } from "./formats/tunnels.ts";
import {
  INSPECT_KINDS,
  type Inspection,
  type InspectKind,
  type InspectOptions,
} from "./inspect/inspection.ts";
import { identifyList, identifyMarkedFile, type OtherFile } from "./inspect/other_files.ts";
import { addDestination, inspectBinary } from "./inspect/structures.ts";
import { contentLines, isFeedLine, isOneAddress } from "./inspect/text_files.ts";
import { formatBytes, LIMITS } from "./limits.ts";
import { isKeyFileText } from "./structures/address_file.ts";
import { decodeBase64File } from "./structures/base64_file.ts";
import { describeDestination, type Details } from "./structures/describe.ts";
import { decodeDestination } from "./structures/destination.ts";
import { deprecations, destinationWarnings } from "./structures/destination_rules.ts";
import { recognise } from "./structures/recognise.ts";
import { isoTime } from "./time.ts";
import { isSu3, isSud, readSu3Header, readSudHeader } from "./updates/su3_header.ts";

export { INSPECT_KINDS, type Inspection, type InspectKind, type InspectOptions };

const UNKNOWN = "i2pbook does not know what this is";

function unrecognised(): I2pError {
  return badInput(
    "unrecognised",
    UNKNOWN,
    "inspect_as",
  );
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
  } else addDestination(result, address.destination);
  if (address.kind !== "b33" && address.warning) result.warnings.push(address.warning);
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
  result.warnings.push(...destinationWarnings(line.destination), ...deprecations(line.destination));
  verifyFeedLine(line);
  const fault = attempt(() => checkFeedRules(line, at));
  if (fault instanceof I2pError) result.warnings.push(report(fault));
}

function inspectText(result: Inspection, text: string, options: InspectOptions): void {
  const { as } = options;
  if (as === "feedline" || !as && isSignedLine(text)) return inspectLine(result, text, options.at);
  if (as && !["destination", "b32", "b33"].includes(as)) {
    return inspectBytes(result, decodeBase64File(text), options);
  }
  const { name, address } = readPastedEntry(text);
  if (name) result.name = name;
  inspectAddress(result, address, as);
}

function inspectBytes(result: Inspection, bytes: Uint8Array, options: InspectOptions): void {
  const kind = options.as ?? (isSu3(bytes) ? "su3" : isSud(bytes) ? "sud" : recognise(bytes));
  if (kind === null) throw unrecognised();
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
    message: "the signature is not checked",
    remedy: "certificates",
  });
}

function nameFile(result: Inspection, { kind, details }: OtherFile): void {
  result.kind = kind;
  if (details instanceof I2pError) throw details;
  Object.assign(result, { valid: null }, details);
}

/** The structure that the text is the base64 of, if it is one. */
function structureIn(text: string): Uint8Array | null {
  const bytes = attempt(() => decodeBase64File(text));
  if (!(bytes instanceof I2pError)) {
    const isDestination = !(attempt(() => decodeDestination(bytes)) instanceof I2pError);
    return isDestination || recognise(bytes) ? bytes : null;
  }
  if (bytes.code === "key_mismatch") throw bytes;
  return null;
}

function inspectTextFile(
  result: Inspection,
  text: string,
  source: ByteSource,
  options: InspectOptions,
): void {
  if (text.trim() === "") throw badInput("bad_address", "the file is empty");
  const lines = contentLines(text);
  if (lines.length === 1 && isFeedLine(lines[0]) || isOneAddress(lines)) {
    return inspectText(result, lines.join("\n"), options);
  }
  // Decoding drops a byte-order mark, but i2pd fails on one.
  const isMarked = [0xef, 0xfe, 0xff].includes(source.read(0, 1)[0]);
  const tunnels = readTunnels(isMarked ? `\ufeff${text}` : text);
  if (tunnels) return nameFile(result, { kind: "tunnels", details: { ...tunnels } });
  const bytes = structureIn(text);
  const kind = bytes && recognise(bytes);
  if (bytes && kind && kind !== "destination") return inspectBinary(result, bytes, kind, options);
  // Destinations, one to a line, also read as one with bytes after it.
  const list = bytes && lines.length === 1 ? null : identifyList(source);
  if (list) return nameFile(result, list);
  if (bytes) return inspectText(result, lines.join("\n"), options);
  // One long word of base64 is a destination, if a mistyped one: the error says where.
  if (lines.length === 1 && /^[\w~+/=%-]{500,}$/.test(lines[0])) decodeBase64File(text);
  if (!lines.some(hasContent)) throw badInput("unrecognised", "the file has only comments");
  throw unrecognised();
}

function inspectFile(result: Inspection, bytes: Uint8Array, options: InspectOptions): void {
  const text = decodeText(bytes);
  if (options.as) {
    return text === null
      ? inspectBytes(result, bytes, options)
      : inspectText(result, text, options);
  }
  if (isSu3(bytes)) return inspectBytes(result, bytes, options);
  const source = sourceOf(bytes);
  const marked = identifyMarkedFile(source, options.at);
  if (marked) return nameFile(result, marked);
  if (text !== null) return inspectTextFile(result, text, source, options);
  const list = identifyList(source);
  if (list) nameFile(result, list);
  else inspectBytes(result, bytes, options);
}

/** Text that was pasted is meant as an address, unless it is laid out as only a file is. */
function inspectPasted(result: Inspection, text: string, options: InspectOptions): void {
  const isFile = text.includes("-----BEGIN ") ||
    contentLines(text).length > 1 && isKeyFileText(text);
  if (isFile) inspectFile(result, utf8(text), options);
  else inspectText(result, text, options);
}

function reported(as: InspectKind | null, fill: (result: Inspection) => void): Inspection {
  const result: Inspection = { kind: as, valid: true, warnings: [] };
  const error = attempt(() => fill(result));
  return error instanceof I2pError ? { ...result, valid: false, error } : result;
}

/**
 * Decodes and verifies pasted text or a file's bytes. A fault in the input is reported, not
 * thrown, and a rule that is broken under a good signature is among the `warnings`. A file that
 * another function reads, such as a list or a certificate, is only named.
 */
export function inspect(input: string | Uint8Array, options: InspectOptions): Inspection {
  const { as = null } = options;
  if (as && !INSPECT_KINDS.includes(as)) {
    throw badInput("bad_usage", `${quote(as)} is not one of ${INSPECT_KINDS.join(", ")}`);
  }
  return reported(
    as,
    (result) =>
      typeof input === "string"
        ? inspectPasted(result, input, options)
        : inspectFile(result, input, options),
  );
}

/** Names a file that is too large to be an address or a structure, without reading all of it. */
export function inspectLargeFile(source: ByteSource, at: number): Inspection {
  return reported(null, (result) => {
    const file = identifyMarkedFile(source, at) ?? identifyList(source);
    if (file) return nameFile(result, file);
    const limit = formatBytes(LIMITS.smallFileBytes);
    throw badInput("too_large", `${UNKNOWN}: an address or a structure is no larger than ${limit}`);
  });
}
