/** The private key that signs an SU3 file, in the forms that OpenSSL, Java and Go tools write. */
import { p256, p384, p521 } from "@noble/curves/nist.js";
import type { KeyObject } from "node:crypto";
import { attempt, badInput, type ErrorReport, I2pError, quote } from "../errors.ts";
import { nodeCrypto } from "../runtime.ts";
import { encodeSequence, isSequence, readOctets, readSequence } from "./der.ts";
import { decryptPkcs8, isEncryptedPkcs8, unsupportedEncryption } from "./key_encryption.ts";
import { encodePem, type PemBlock, readPemBlocks } from "./pem.ts";
import { sigTypeOfKey } from "./stream_signature.ts";
import { readCertificates } from "./x509.ts";

/** PKCS #8, PKCS #1, SEC1 and OpenSSL's DSA. Labels often lie, so each form is tried. */
const LABELS = ["PRIVATE KEY", "RSA PRIVATE KEY", "EC PRIVATE KEY", "DSA PRIVATE KEY"];

/** The ciphers that the runtime knows for a key with a `DEK-Info` header. */
const TRADITIONAL_CIPHERS = /^(AES-(128|192|256)|DES-EDE3)-CBC$/i;

/** `name` is the field of a SEC1 key that names the curve, in hex. */
const CURVES = [
  { curve: p256, name: "a00a06082a8648ce3d030107" },
  { curve: p384, name: "a00706052b81040022" },
  { curve: p521, name: "a00706052b81040023" },
];

function badKey(cause: string): I2pError {
  return badInput("bad_key", `the key ${cause}`);
}

function isKeyBlock({ label }: PemBlock): boolean {
  return label.endsWith("PRIVATE KEY");
}

function inAnyForm(
  der: Uint8Array,
  headers?: readonly string[],
  passphrase?: string,
): KeyObject | null {
  for (const label of LABELS) {
    try {
      const key = encodePem(label, der, headers);
      return nodeCrypto().createPrivateKey(passphrase === undefined ? key : { key, passphrase });
    } catch {
      // It is in another form.
    }
  }
  return null;
}

/** An EC key that spells out its curve's numbers, where the runtime takes only a curve's name. */
function withExplicitCurve(der: Uint8Array): KeyObject | null {
  const hex = der.toHex();
  const known = CURVES.find(({ curve }) => {
    const { p, b, n, Gx } = curve.Point.CURVE();
    return [p, b, n, Gx].every((number) => hex.includes(number.toString(16)));
  });
  if (!known) return null;
  try {
    const fields = readSequence(der);
    const isPkcs8 = isSequence(fields[1]);
    const [version, secret] = isPkcs8 ? readSequence(readOctets(fields[2])) : fields;
    return inAnyForm(encodeSequence([version, secret, Uint8Array.fromHex(known.name)]));
  } catch {
    return null;
  }
}

function plainKey(der: Uint8Array): KeyObject | null {
  return inAnyForm(der) ?? withExplicitCurve(der);
}

function openKey(der: Uint8Array, headers: readonly string[], passphrase = ""): KeyObject | null {
  const cipher = /^DEK-Info:\s*([\w-]{1,30}),/im.exec(headers.join("\n"))?.[1];
  if (!cipher && !isEncryptedPkcs8(der)) return plainKey(der);
  if (cipher && !TRADITIONAL_CIPHERS.test(cipher)) throw unsupportedEncryption(cipher);
  const plain = cipher ? null : decryptPkcs8(der, passphrase);
  const key = cipher ? inAnyForm(der, headers, passphrase) : plain && plainKey(plain);
  if (key) return key;
  throw badKey(
    passphrase === ""
      ? "is encrypted, and needs its passphrase"
      : "needs its right passphrase: this one does not open it",
  );
}

function firstKey(file: Uint8Array | string, passphrase?: string): KeyObject {
  if (file.length === 0) throw badKey("file is empty");
  const blocks = readPemBlocks(file);
  const block = blocks.find(isKeyBlock);
  if (block) {
    if (!block.der) throw badKey("is damaged: its PEM block is cut short, or is not base64");
    const key = openKey(block.der, block.headers, passphrase);
    if (key) return key;
    throw badKey(
      block.label.startsWith("OPENSSH")
        ? "is in OpenSSH's own form, and not PKCS #8, PKCS #1 or SEC1"
        : "is damaged, or of a kind that is not supported, such as RSA with three primes",
    );
  }
  const key = blocks.length === 0 && typeof file !== "string" && openKey(file, [], passphrase);
  if (key) return key;
  // A damaged label may run on into a key, so only a plain one is repeated.
  const labels = blocks.map(({ label }) => label).filter((label) => /^[A-Z\d ]{1,30}$/.test(label));
  const found = labels.length > 0 ? `: the file holds ${[...new Set(labels)].join(", ")}` : "";
  throw badKey(`is not a private key in PEM or DER${found}`);
}

/** The first private key in the file, as OpenSSL takes it, and its SU3 signature type. */
export function readSigningKey(
  file: Uint8Array | string,
  passphrase?: string,
): { key: KeyObject; sigType: number } {
  const key = firstKey(file, passphrase);
  const sigType = sigTypeOfKey(key);
  if (sigType !== undefined) return { key, sigType };
  throw badInput(
    "bad_key",
    "SU3 takes RSA of 2048, 3072 or 4096 bits, P-256, P-384, P-521, Ed25519 or DSA of 1024 bits",
  );
}

/** What else in a key's file suggests that it is not the key of `signer`. */
export function keyFileWarnings(file: Uint8Array, signer: string): ErrorReport[] {
  const warnings: ErrorReport[] = [];
  const keys = readPemBlocks(file).filter(isKeyBlock).length;
  if (keys > 1) {
    const message = `the key's file holds ${keys} private keys: the first one signs`;
    warnings.push({ code: "several_keys", message });
  }
  const certificates = attempt(() => readCertificates(file));
  if (certificates instanceof I2pError) return warnings;
  if (!certificates.some(({ commonName }) => commonName === signer)) {
    const message = `the signer is ${quote(signer)}, but the certificate in the key's file is ` +
      `made out to ${quote(certificates[0].commonName ?? "")}`;
    warnings.push({ code: "signer_mismatch", message });
  }
  return warnings;
}
