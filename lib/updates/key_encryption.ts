/**
 * Opens an encrypted PKCS #8 key: PBES2 of https://www.rfc-editor.org/rfc/rfc8018
 * The runtime's own reader lacks Triple DES, which `openssl req` uses, and PBKDF2 with SHA-1.
 */
import { cbc } from "@noble/ciphers/aes.js";
import { concatBytes } from "../encoding/bytes.ts";
import { badInput, I2pError } from "../errors.ts";
import { nodeCrypto } from "../runtime.ts";
import { isSequence, readAlgorithm, readInteger, readOctets, readSequence } from "./der.ts";

const PBES2 = "1.2.840.113549.1.5.13";
const PBKDF2 = "1.2.840.113549.1.5.12";
const SCRYPT = "1.3.6.1.4.1.11591.4.11";
const TRIPLE_DES = "1.2.840.113549.3.7";

/** Far above what any tool writes. A damaged count would otherwise take hours. */
const MAX_ITERATIONS = 10_000_000;

const KEY_BYTES: Record<string, number | undefined> = {
  [TRIPLE_DES]: 24,
  "2.16.840.1.101.3.4.1.2": 16,
  "2.16.840.1.101.3.4.1.22": 24,
  "2.16.840.1.101.3.4.1.42": 32,
};

const HMAC_HASHES: Record<string, string | undefined> = {
  "1.2.840.113549.2.7": "sha1",
  "1.2.840.113549.2.8": "sha224",
  "1.2.840.113549.2.9": "sha256",
  "1.2.840.113549.2.10": "sha384",
  "1.2.840.113549.2.11": "sha512",
};

export function unsupportedEncryption(scheme: string): I2pError {
  return badInput(
    "bad_key",
    `the key is encrypted in a way that is not supported (${scheme}): ` +
      "convert it with `openssl pkey -aes256 -in KEY -out NEW`",
  );
}

export function isEncryptedPkcs8(der: Uint8Array): boolean {
  try {
    const [algorithm, data] = readSequence(der);
    return readAlgorithm(algorithm).oid !== "" && readOctets(data).length > 0;
  } catch {
    return false;
  }
}

function deriveKey(derivation: Uint8Array, passphrase: string, length: number): Uint8Array {
  const { oid, parameters } = readAlgorithm(derivation);
  if (oid !== PBKDF2 && oid !== SCRYPT) throw unsupportedEncryption(oid);
  const [saltField, costField, ...rest] = readSequence(parameters);
  const [salt, cost] = [readOctets(saltField), readInteger(costField)];
  if (cost > MAX_ITERATIONS) throw unsupportedEncryption(`a cost of ${cost}`);
  if (oid === SCRYPT) {
    const [r, p] = rest.map(readInteger);
    return nodeCrypto().scryptSync(passphrase, salt, length, { N: cost, r, p });
  }
  const hmacField = rest.find(isSequence);
  const hmac = hmacField && readAlgorithm(hmacField).oid;
  const hash = hmac ? HMAC_HASHES[hmac] : "sha1";
  if (!hash) throw unsupportedEncryption(hmac!);
  return nodeCrypto().pbkdf2Sync(passphrase, salt, cost, length, hash);
}

/** The key's DER. A wrong passphrase mostly gives null, but may give bytes that are no key. */
export function decryptPkcs8(der: Uint8Array, passphrase: string): Uint8Array | null {
  try {
    const [algorithm, dataField] = readSequence(der);
    const scheme = readAlgorithm(algorithm);
    if (scheme.oid !== PBES2) throw unsupportedEncryption(scheme.oid);
    const [derivation, encryption] = readSequence(scheme.parameters);
    const cipher = readAlgorithm(encryption);
    const length = KEY_BYTES[cipher.oid];
    if (!length) throw unsupportedEncryption(cipher.oid);
    const key = deriveKey(derivation, passphrase, length);
    const [iv, data] = [readOctets(cipher.parameters), readOctets(dataField)];
    if (cipher.oid !== TRIPLE_DES) return cbc(key, iv).decrypt(data);
    const decipher = nodeCrypto().createDecipheriv("des-ede3-cbc", key, iv);
    return concatBytes([decipher.update(data), decipher.final()]);
  } catch (error) {
    if (error instanceof I2pError) throw error;
    return null;
  }
}
