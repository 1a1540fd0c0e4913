import { ByteReader } from "../encoding/reader.ts";
import type { ByteWriter } from "../encoding/writer.ts";
import { badInput } from "../errors.ts";
import { LIMITS } from "../limits.ts";

/** A certificate. The payload of an unknown type is kept as it came. */
export interface Certificate {
  readonly type: number;
  readonly payload: Uint8Array;
}

const NAMES = ["NULL", "HASHCASH", "HIDDEN", "SIGNED", "MULTIPLE", "KEY"];
export const NULL_CERTIFICATE = 0;
const MULTIPLE_CERTIFICATE = 4;
export const KEY_CERTIFICATE = 5;

/** The payload lengths of the types that have fixed ones. */
const LENGTHS: Record<number, number[] | undefined> = { 0: [0], 2: [0], 3: [40, 72] };

export function certificateTypeName(type: number): string {
  return NAMES[type] ?? "unknown";
}

export function readCertificate(reader: ByteReader, depth = 1): Certificate {
  const type = reader.uint(1, "certificate type");
  const payload = reader.bytes(reader.uint(2, "certificate length"), "certificate payload");
  const allowed = LENGTHS[type];
  if (allowed && !allowed.includes(payload.length)) {
    throw wrongCertificateLength({ type, payload }, allowed.join(" or "));
  }
  if (type === KEY_CERTIFICATE && payload.length < 4) {
    throw wrongCertificateLength({ type, payload }, "at least 4");
  }
  if (type === MULTIPLE_CERTIFICATE) {
    if (depth > LIMITS.certificateDepth) {
      throw badInput("too_deep", `certificates nest more than ${LIMITS.certificateDepth} deep`);
    }
    const inner = new ByteReader(payload);
    while (inner.remaining > 0) readCertificate(inner, depth + 1);
  }
  return { type, payload };
}

export function writeCertificate(writer: ByteWriter, { type, payload }: Certificate): void {
  writer.uint(type, 1, "certificate type").sized(payload, 2, "certificate payload");
}

export function wrongCertificateLength({ type, payload }: Certificate, due: string): Error {
  return badInput(
    "bad_certificate",
    `the ${NAMES[type]} certificate holds ${payload.length} bytes where ${due} are due`,
  );
}
