/** Certificates, revocation lists and private keys, in PEM or DER. */
import type { Buffer } from "node:buffer";
import type { KeyObject } from "node:crypto";
import { decodeText } from "../encoding/text.ts";
import { attempt, I2pError } from "../errors.ts";
import { nodeCrypto } from "../runtime.ts";
import type { Details } from "../structures/describe.ts";
import { isoTime } from "../time.ts";
import { readCertificates, readRevocationLists, type X509Certificate } from "../updates/x509.ts";
import { contentLines } from "./text_files.ts";

export interface PemFile {
  readonly kind: "certificate" | "crl" | "privatekey";
  readonly details: Details | I2pError;
}

const DER_SEQUENCE = 0x30;
const PRIVATE_KEY =
  /^[ \t]*-----BEGIN ([A-Z0-9 ]*PRIVATE KEY)-----[^]*?(?:-----END \1-----|(?![^]))/m;
const CERTIFICATE = /^[ \t]*-----BEGIN CERTIFICATE-----/m;
const REVOCATION_LIST = /^[ \t]*-----BEGIN X509 CRL-----/m;
const CURVES: Record<string, string | undefined> = {
  prime256v1: "P-256",
  secp384r1: "P-384",
  secp521r1: "P-521",
};

/** Such as "RSA 4096", "ECDSA P-256" and "Ed25519". */
function keyTypeOf(key: KeyObject): string {
  const type: string = key.asymmetricKeyType ?? "unknown";
  const size = key.asymmetricKeyDetails;
  if (type === "ec") return `ECDSA ${CURVES[size!.namedCurve!] ?? size!.namedCurve}`;
  if (type.startsWith("ed")) return type.replace("e", "E");
  return `${type.toUpperCase()} ${size?.modulusLength ?? ""}`.trim();
}

/** Null if the runtime cannot read the key. Its reason is dropped, as it might quote the key. */
function privateKeyType(key: string | Uint8Array): string | null {
  const forms = typeof key === "string"
    ? [{ key }]
    : (["pkcs8", "pkcs1", "sec1"] as const).map((type) => ({
      key: key as Buffer,
      format: "der" as const,
      type,
    }));
  for (const form of forms) {
    try {
      return keyTypeOf(nodeCrypto().createPrivateKey(form));
    } catch {
      continue;
    }
  }
  return null;
}

function describeCertificate(certificate: X509Certificate, at: number): Details {
  const { commonName, issuer, serial, notBefore, notAfter, key } = certificate;
  return {
    subject: commonName,
    issuer,
    serial,
    notBefore: isoTime(notBefore),
    notAfter: isoTime(notAfter),
    expired: notAfter < at,
    keyType: keyTypeOf(key),
  };
}

/** The first of a file's blocks, and the `others` if it has more. */
function firstAndOthers([first, ...others]: Details[]): Details {
  return others.length > 0 ? { ...first, others } : first;
}

function certificateFile(bytes: Uint8Array, at: number): PemFile {
  const read = (): Details[] => readCertificates(bytes).map((one) => describeCertificate(one, at));
  return { kind: "certificate", details: attempt(() => firstAndOthers(read())) };
}

function revocationFile(bytes: Uint8Array): PemFile {
  const read = (): Details[] =>
    readRevocationLists(bytes).map(({ issuer, serials }) => ({ issuer, serials }));
  return { kind: "crl", details: attempt(() => firstAndOthers(read())) };
}

/** PEM is known by its label, even if it is damaged. DER has none, and must be whole. */
export function identifyPemFile(bytes: Uint8Array, at: number): PemFile | null {
  const text = decodeText(bytes);
  if (text === null) {
    if (bytes[0] !== DER_SEQUENCE) return null;
    const whole = [certificateFile(bytes, at), revocationFile(bytes)]
      .find(({ details }) => !(details instanceof I2pError));
    if (whole) return whole;
    const keyType = privateKeyType(bytes);
    return keyType ? { kind: "privatekey", details: { keyType, encrypted: false } } : null;
  }
  const hasCertificate = CERTIFICATE.test(text);
  const [key] = PRIVATE_KEY.exec(text) ?? [];
  if (key) {
    const encrypted = /BEGIN ENCRYPTED |Proc-Type: 4,ENCRYPTED/.test(key);
    const beside = hasCertificate ? certificateFile(bytes, at).details : null;
    const certificate = beside instanceof I2pError ? null : beside;
    const keyType = encrypted ? null : privateKeyType(contentLines(key).join("\n"));
    return { kind: "privatekey", details: { keyType, encrypted, certificate } };
  }
  if (hasCertificate) return certificateFile(bytes, at);
  return REVOCATION_LIST.test(text) ? revocationFile(bytes) : null;
}
