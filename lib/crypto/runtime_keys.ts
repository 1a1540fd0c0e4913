/** Turns I2P's bare keys into the runtime's key objects. */
import type { Buffer } from "node:buffer";
import type { KeyObject } from "node:crypto";
import { concatBytes } from "../encoding/bytes.ts";
import { nodeCrypto } from "../runtime.ts";
import type { SigType } from "./key_types.ts";

const SEQUENCE = 0x30;
const BIT_STRING = 0x03;
const OCTET_STRING = 0x04;
const ZERO = Uint8Array.of(0);

function der(tag: number, ...parts: Uint8Array[]): Uint8Array {
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size];
  return concatBytes([Uint8Array.of(tag, ...length), ...parts]);
}

function derInteger(bytes: Uint8Array): Uint8Array {
  const digits = bytes.subarray(bytes.findIndex((byte) => byte !== 0));
  return digits[0] < 0x80 ? der(0x02, digits) : der(0x02, ZERO, digits);
}

/** All of I2P shares one DSA group: p, q and g of its cryptography specification. */
export const DSA_GROUP: readonly Uint8Array[] = [
  "9c05b2aa960d9b97b8931963c9cc9e8c3026e9b8ed92fad0a69cc886d5bf8015fcadae31a0ad18fab3f01b00" +
  "a358de237655c4964afaa2b337e96ad316b9fb1cc564b5aec5b69a9ff6c3e4548707fef8503d91dd8602e867" +
  "e6d35d2235c1869ce2479c3b9d5401de04e0727fb33d6511285d4cf29538d9e3b6051f5b22cc1c93",
  "a5dfc28fef4ca1e286744cd8eed9d29d684046b7",
  "0c1f4d27d40093b429e962d7223824e0bbc47e7c832a39236fc683af84889581075ff9082ed32353d4374d73" +
  "01cda1d23c431f4698599dda02451824ff369752593647cc3ddc197de985e43d136cdcfc6bd5409cd2f45082" +
  "1142a5e6f8eb1c3ab5d0484b8129fcf17bce4f7f33321c3cb3dbb14a905e7b2b3e93be4708cbcc82",
].map((hex) => Uint8Array.fromHex(hex));

function dsaAlgorithm(): Uint8Array {
  const oid = Uint8Array.fromHex("06072a8648ce380401");
  return der(SEQUENCE, oid, der(SEQUENCE, ...DSA_GROUP.map(derInteger)));
}

export function base64url(bytes: Uint8Array): string {
  return bytes.toBase64({ alphabet: "base64url", omitPadding: true });
}

/** Throws the runtime's own error when the bytes are no key, such as a point off its curve. */
export function publicKeyObject(type: SigType, key: Uint8Array): KeyObject {
  const { createPublicKey } = nodeCrypto();
  if (type.family === "dsa") {
    const info = der(SEQUENCE, dsaAlgorithm(), der(BIT_STRING, ZERO, derInteger(key)));
    return createPublicKey({ key: info as Buffer, format: "der", type: "spki" });
  }
  if (type.family === "rsa") {
    return createPublicKey({ key: { kty: "RSA", n: base64url(key), e: "AQAB" }, format: "jwk" });
  }
  if (type.family === "ecdsa") {
    const [x, y] = [key.subarray(0, key.length / 2), key.subarray(key.length / 2)].map(base64url);
    const crv = `P-${type.name.slice(-3)}`;
    return createPublicKey({ key: { kty: "EC", crv, x, y }, format: "jwk" });
  }
  return createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x: base64url(key) }, format: "jwk" });
}

export function dsaPrivateKeyObject(key: Uint8Array): KeyObject {
  const info = der(SEQUENCE, derInteger(ZERO), dsaAlgorithm(), der(OCTET_STRING, derInteger(key)));
  return nodeCrypto().createPrivateKey({ key: info as Buffer, format: "der", type: "pkcs8" });
}
