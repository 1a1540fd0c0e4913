/** The flags that say whose signature an update file must have, and what else it must be. */
import { decodePastedBase64 } from "../../lib/encoding/base64.ts";
import { decodeText } from "../../lib/encoding/text.ts";
import { attempt, badInput, I2pError } from "../../lib/errors.ts";
import { CONTENT_TYPES, typeNumber } from "../../lib/updates/su3_header.ts";
import type { UpdateOptions } from "../../lib/updates/update_report.ts";
import { readSmallFile } from "../files/input.ts";
import { loadTrust } from "../files/trust_folder.ts";
import type { Values } from "./command.ts";
import { AT, CERTS, PUBLIC_KEY } from "./flags.ts";

export const CONTENT = "router, plugin, reseed, news, blocklist or addressbook";

export const TRUST_FLAGS = {
  certs: CERTS,
  publicKey: PUBLIC_KEY,
  expect: { takes: "type", help: `refuse other content than this: ${CONTENT}` },
  newerThan: { takes: "version", help: "refuse a version that is not higher" },
  at: AT,
} as const;
export type TrustFlags = Values<typeof TRUST_FLAGS>;

/** A DSA key in I2P's base64, or as its bare bytes. */
function readPublicKey(path: string): Uint8Array {
  const bytes = readSmallFile(path);
  const text = decodeText(bytes);
  if (text === null) return bytes;
  if (text.trim() === "") throw badInput("bad_key", `the key file ${path} is empty`);
  if (text.includes("-----BEGIN ")) {
    throw badInput(
      "bad_base64",
      `${path} is PEM, but --public-key takes I2P base64: a certificate goes in router/ of --certs`,
    );
  }
  const key = attempt(() => decodePastedBase64(text));
  if (key instanceof I2pError) throw badInput(key.code, `the key in ${path} is ${key.message}`);
  return key;
}

export function updateOptions(
  { certs, publicKey, expect, at, newerThan }: TrustFlags,
): UpdateOptions {
  if (!certs && !publicKey) {
    throw badInput(
      "needs_certificates",
      "give --certs DIR, a router's certificates folder such as /usr/share/i2pd/certificates",
    );
  }
  return {
    trust: certs ? loadTrust(certs) : undefined,
    publicKeys: publicKey ? [readPublicKey(publicKey)] : [],
    expect: expect === undefined ? undefined : typeNumber(CONTENT_TYPES, expect),
    at: at ?? Date.now(),
    newerThan,
  };
}
