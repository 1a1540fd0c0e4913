/** Verifies signed update files, each in one pass. */
import { requireSigType } from "../crypto/key_types.ts";
import { publicKeyObject } from "../crypto/runtime_keys.ts";
import { concatBytes } from "../encoding/bytes.ts";
import {
  type ByteSource,
  type Chunks,
  chunksOf,
  peekBytes,
  sliceSource,
  toChunks,
} from "../encoding/chunks.ts";
import { badInput, quote, refused } from "../errors.ts";
import { tooLarge } from "../limits.ts";
import { nodeCrypto } from "../runtime.ts";
import { sigTypeOfKey, streamVerifier } from "./stream_signature.ts";
import {
  CONTENT_TYPES,
  type ContentType,
  damagedUpdate,
  MAX_HEADER_BYTES,
  readSu3Header,
  readSudHeader,
  type Su3Header,
  su3SigType,
  typeNumber,
} from "./su3_header.ts";
import type { Trust } from "./trust.ts";
import { zipComment } from "./zip.ts";

export interface VerifyOptions {
  readonly trust: Trust;
  /** The time at which the certificate must be valid. */
  readonly at: number;
  /** The content type that the file must have. */
  readonly expect?: ContentType | number;
  /** Gets the content as it passes. None of it may be used unless the call then returns. */
  readonly onContent?: (data: Uint8Array) => void;
}

/** The header of a file that has verified. */
export interface VerifiedSu3 extends Su3Header {
  readonly contentSha256: string;
}

function checkExpected(contentType: number, expect: VerifyOptions["expect"]): void {
  const due = expect === undefined ? contentType : typeNumber(CONTENT_TYPES, expect);
  if (due === contentType) return;
  const found = CONTENT_TYPES[contentType] ?? `type ${contentType}`;
  throw refused(
    "unexpected_content",
    `the content is ${found}, where ${CONTENT_TYPES[due]} is due`,
  );
}

/** Throws unless the file is whole and signed by someone trusted for its type of content. */
export function verifySu3(file: Uint8Array | Chunks, options: VerifyOptions): VerifiedSu3 {
  const [head, chunks] = peekBytes(toChunks(file), MAX_HEADER_BYTES);
  const header = readSu3Header(head);
  const { headerLength, sigType, signer, contentType } = header;
  checkExpected(contentType, options.expect);
  const verifiers = options.trust.keysOf(signer, contentType, options.at)
    .filter((key) => sigTypeOfKey(key) === sigType)
    .map((key) => streamVerifier(su3SigType(sigType), key));

  const contentHash = nodeCrypto().createHash("sha256");
  const signedEnd = headerLength + header.contentLength;
  const size = signedEnd + header.signatureLength;
  const signature: Uint8Array[] = [];
  let offset = 0;
  for (const chunk of chunks) {
    if (offset + chunk.length > size) throw damagedUpdate("more bytes follow its signature");
    const signed = chunk.subarray(0, Math.max(0, signedEnd - offset));
    const content = signed.subarray(Math.max(0, headerLength - offset));
    for (const verifier of verifiers) verifier.update(signed);
    contentHash.update(content);
    if (content.length > 0) options.onContent?.(content);
    if (signed.length < chunk.length) signature.push(chunk.slice(signed.length));
    offset += chunk.length;
  }
  if (offset < size) throw damagedUpdate(`it is cut short, at ${offset} of its ${size} bytes`);
  if (!verifiers.some((verifier) => verifier.finish(concatBytes(signature)))) {
    throw refused(
      "bad_signature",
      `bad signature: ${quote(signer)} did not sign the file as it is`,
    );
  }
  return { ...header, contentSha256: contentHash.digest("hex") };
}

/** The header and the content of a file that verifies, and whose content is within `limit`. */
export function verifiedContent(
  file: Uint8Array | Chunks,
  options: VerifyOptions,
  limit: number,
): [VerifiedSu3, Uint8Array] {
  const parts: Uint8Array[] = [];
  let size = 0;
  const onContent = (data: Uint8Array): void => {
    if ((size += data.length) > limit) throw tooLarge("the content", limit);
    parts.push(data);
  };
  return [verifySu3(file, { ...options, onContent }), concatBytes(parts)];
}

export interface SudOptions extends Partial<Omit<VerifyOptions, "at">> {
  readonly at: number;
  /** DSA keys in I2P's own form, besides the DSA certificates for router updates in `trust`. */
  readonly publicKeys?: readonly Uint8Array[];
}

/** Verifies an old .sud or .su2 update, and that its zip's comment, if any, is its version. */
export function verifySud(
  file: ByteSource,
  options: SudOptions,
): { version: string; headerLength: number; contentLength: number; contentSha256: string } {
  const head = file.read(0, MAX_HEADER_BYTES);
  const { signature, version, headerLength } = readSudHeader(head);
  checkExpected(typeNumber(CONTENT_TYPES, "router"), options.expect);
  const dsa = requireSigType(0);
  const given = (options.publicKeys ?? []).map((key) => {
    if (key.length === dsa.publicLength) return publicKeyObject(dsa, key);
    throw badInput("bad_key", `a DSA public key has ${dsa.publicLength} bytes, not ${key.length}`);
  });
  const verifiers = [...given, ...options.trust?.legacyKeys(options.at) ?? []]
    .map((key) => streamVerifier(dsa, key));
  if (verifiers.length === 0) {
    const cause = options.trust?.layoutFault;
    throw refused(
      "unknown_signer",
      `no DSA key is trusted for updates${cause ? `: ${cause}` : ""}`,
    );
  }

  const zip = sliceSource(file, headerLength, file.size - headerLength);
  const contentHash = nodeCrypto().createHash("sha256");
  // The signature covers the version too, though the specification says the zip alone.
  for (const verifier of verifiers) verifier.update(head.subarray(signature.length, headerLength));
  for (const chunk of chunksOf(zip)) {
    for (const stream of [contentHash, ...verifiers]) stream.update(chunk);
    options.onContent?.(chunk);
  }
  if (!verifiers.some((verifier) => verifier.finish(signature))) {
    throw refused("bad_signature", "bad signature: no trusted key signed the file as it is");
  }
  const comment = zipComment(zip);
  // Files from before I2P 0.8.8 have no comment. Their version is signed all the same.
  if (comment !== "" && comment !== version) {
    throw refused(
      "version_mismatch",
      `the version is ${quote(version)}, but the zip says ${quote(comment)}`,
    );
  }
  return {
    version,
    headerLength,
    contentLength: zip.size,
    contentSha256: contentHash.digest("hex"),
  };
}
