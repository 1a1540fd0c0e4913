/** The little that trust needs of X.509 certificates and revocation lists. */
import { AsnConvert } from "@peculiar/asn1-schema";
import { Certificate, CertificateList, type Name } from "@peculiar/asn1-x509";
import type { Buffer } from "node:buffer";
import type { KeyObject } from "node:crypto";
import { badInput } from "../errors.ts";
import { nodeCrypto } from "../runtime.ts";
import { encodePem, readPemBlocks } from "./pem.ts";

export interface X509Certificate {
  readonly commonName: string | null;
  readonly issuer: string;
  readonly serial: string;
  readonly notBefore: number;
  readonly notAfter: number;
  readonly key: KeyObject;
}

/** A certificate revocation list. */
export interface RevocationList {
  readonly issuer: string;
  /** In hex. */
  readonly serials: readonly string[];
  readonly der: Uint8Array;
}

const ATTRIBUTES: Record<string, string | undefined> = {
  "2.5.4.3": "CN",
  "2.5.4.6": "C",
  "2.5.4.7": "L",
  "2.5.4.8": "ST",
  "2.5.4.10": "O",
  "2.5.4.11": "OU",
};

function attributesOf(name: Name): [string, string][] {
  return Array.from(name).flatMap((part) => Array.from(part))
    .map(({ type, value }): [string, string] => [ATTRIBUTES[type] ?? type, value.toString()])
    .reverse();
}

function nameText(name: Name): string {
  return attributesOf(name).map((pair) => pair.join("=")).join(",");
}

function serialText(serial: ArrayBuffer | Uint8Array): string {
  return new Uint8Array(serial).toHex().replace(/^(00)+(?=.)/, "");
}

/** Reads every PEM block with the label, or else the bytes as DER. */
function readEach<T>(bytes: Uint8Array, label: string, read: (der: Uint8Array) => T): T[] {
  try {
    const blocks = readPemBlocks(bytes);
    if (blocks.length === 0) return [read(bytes)];
    // OpenSSL also writes "X509 CERTIFICATE" and "TRUSTED CERTIFICATE".
    const wanted = blocks.filter((block) => block.label.endsWith(label));
    if (wanted.length === 0) throw new RangeError();
    return wanted.map(({ der }) => read(der!));
  } catch {
    throw badInput("bad_certificate", `it is not a readable ${label.toLowerCase()} in PEM or DER`);
  }
}

export function readCertificates(bytes: Uint8Array): X509Certificate[] {
  return readEach(bytes, "CERTIFICATE", (der) => {
    const { subject, issuer, serialNumber, validity, subjectPublicKeyInfo } =
      AsnConvert.parse(der, Certificate).tbsCertificate;
    const info = new Uint8Array(AsnConvert.serialize(subjectPublicKeyInfo));
    return {
      commonName: attributesOf(subject).find(([type]) => type === "CN")?.[1] ?? null,
      issuer: nameText(issuer),
      serial: serialText(serialNumber),
      notBefore: validity.notBefore.getTime().getTime(),
      notAfter: validity.notAfter.getTime().getTime(),
      key: nodeCrypto().createPublicKey({ key: info as Buffer, format: "der", type: "spki" }),
    };
  });
}

export function readRevocationLists(bytes: Uint8Array): RevocationList[] {
  return readEach(bytes, "X509 CRL", (der) => {
    const { issuer, revokedCertificates = [] } = AsnConvert.parse(der, CertificateList).tbsCertList;
    const serials = revokedCertificates.map((entry) => serialText(entry.userCertificate));
    return { issuer: nameText(issuer), serials, der };
  });
}

export function revocationListPem(der: Uint8Array): string {
  return encodePem("X509 CRL", der);
}

/** Whether a PEM file has a revocation list, perhaps beside a certificate. */
export function holdsRevocationList(bytes: Uint8Array): boolean {
  return readPemBlocks(bytes).some(({ label }) => label.endsWith("X509 CRL"));
}
