import { badInput } from "../errors.ts";
import type { HashName } from "./hash.ts";

/** A signature type. Lengths are in bytes. */
export interface SigType {
  readonly code: number;
  readonly name: string;
  /** `reserved` types can be carried, but neither signed nor verified. */
  readonly family: "dsa" | "ecdsa" | "rsa" | "eddsa" | "reddsa" | "reserved";
  readonly hash: HashName;
  readonly publicLength: number;
  readonly privateLength: number;
  readonly signatureLength: number;
}

/** An encryption type. Lengths are in bytes. */
export interface CryptoType {
  readonly code: number;
  readonly name: string;
  readonly publicLength: number;
  readonly privateLength: number;
}

export const DSA_SHA1 = 0;
export const ED25519 = 7;
export const ED25519PH = 8;
export const RED25519 = 11;
export const ELGAMAL = 0;
export const X25519 = 4;

/** The signature types whose lengths are defined, in the order of their codes. It is frozen. */
export const SIG_TYPES: readonly SigType[] = Object.freeze(([
  [0, "DSA_SHA1", "dsa", "sha1", 128, 20, 40],
  [1, "ECDSA_SHA256_P256", "ecdsa", "sha256", 64, 32, 64],
  [2, "ECDSA_SHA384_P384", "ecdsa", "sha384", 96, 48, 96],
  [3, "ECDSA_SHA512_P521", "ecdsa", "sha512", 132, 66, 132],
  [4, "RSA_SHA256_2048", "rsa", "sha256", 256, 512, 256],
  [5, "RSA_SHA384_3072", "rsa", "sha384", 384, 768, 384],
  [6, "RSA_SHA512_4096", "rsa", "sha512", 512, 1024, 512],
  [7, "EdDSA_SHA512_Ed25519", "eddsa", "sha512", 32, 32, 64],
  [8, "EdDSA_SHA512_Ed25519ph", "eddsa", "sha512", 32, 32, 64],
  [9, "reserved (GOST 256)", "reserved", "sha256", 64, 32, 64],
  [10, "reserved (GOST 512)", "reserved", "sha512", 128, 64, 128],
  [11, "RedDSA_SHA512_Ed25519", "reddsa", "sha512", 32, 32, 64],
] as const).map((
  [code, name, family, hash, publicLength, privateLength, signatureLength],
) => Object.freeze({ code, name, family, hash, publicLength, privateLength, signatureLength })));

/** The encryption types whose lengths are defined, in the order of their codes. It is frozen. */
export const CRYPTO_TYPES: readonly CryptoType[] = Object.freeze(([
  [0, "ElGamal", 256, 256],
  [1, "reserved (P256)", 64, 32],
  [2, "reserved (P384)", 96, 48],
  [3, "reserved (P521)", 132, 66],
  [4, "X25519", 32, 32],
  [5, "MLKEM512_X25519", 32, 32],
  [6, "MLKEM768_X25519", 32, 32],
  [7, "MLKEM1024_X25519", 32, 32],
] as const).map((
  [code, name, publicLength, privateLength],
) => Object.freeze({ code, name, publicLength, privateLength })));

const SIG_TYPES_BY_CODE = new Map(SIG_TYPES.map((type) => [type.code, type]));
const CRYPTO_TYPES_BY_CODE = new Map(CRYPTO_TYPES.map((type) => [type.code, type]));

export function findSigType(code: number): SigType | undefined {
  return SIG_TYPES_BY_CODE.get(code);
}

export function findCryptoType(code: number): CryptoType | undefined {
  return CRYPTO_TYPES_BY_CODE.get(code);
}

/** The type, where a reader cannot go on without its lengths. */
export function requireSigType(code: number): SigType {
  const type = findSigType(code);
  if (type) return type;
  throw badInput(
    "unsupported_type",
    `signature type ${code} is ${sigTypeName(code)}: its lengths are not defined, ` +
      "so it can be neither read nor verified",
  );
}

export function sigTypeName(code: number): string {
  if (code >= 12 && code <= 20) return "reserved (MLDSA)";
  return findSigType(code)?.name ?? unlistedName(code);
}

export function cryptoTypeName(code: number): string {
  if (code === 255) return "reserved (NONE)";
  return findCryptoType(code)?.name ?? unlistedName(code);
}

function unlistedName(code: number): string {
  if (code === 65535) return "reserved (expansion)";
  return code >= 65280 ? "reserved (experimental)" : "unknown";
}

export function isBlindable(sigType: number): boolean {
  return sigType === ED25519 || sigType === RED25519;
}

/** The NIST curves, and "none". Types that are only unknown may be newer than we are. */
export function isReservedCryptoType(cryptoType: number): boolean {
  return cryptoType >= 1 && cryptoType <= 3 || cryptoType === 255;
}

/** Whether the encryption type joins ML-KEM to X25519. */
export function isHybrid(cryptoType: number): boolean {
  return cryptoType >= 5 && cryptoType <= 7;
}

const SIGNING_KEY_LENGTHS = new Set(SIG_TYPES.map((type) => type.publicLength));

export function isSigningKeyLength(length: number): boolean {
  return SIGNING_KEY_LENGTHS.has(length);
}
