/** A new key for a client of an encrypted site, and what the site's owner must be told. */
import { x25519 } from "@noble/curves/ed25519.js";
import { encodeBase64 } from "../encoding/base64.ts";
import { randomBytes, utf8 } from "../encoding/bytes.ts";
import type { ClientAuth } from "./credentials.ts";

export interface NewClientKey {
  readonly auth: ClientAuth;
  /** The client's own, in I2P's base64. */
  readonly clientKey: string;
  /** What the site lists: the public key for `dh`, and the client's own for `psk`. */
  readonly siteKey: string;
  /** The lines for the site's section of i2pd's tunnels.conf. */
  readonly i2pd: readonly string[];
  /**
   * The lines for its file in Java I2P's i2ptunnel.config.d. The last has a new key for the site
   * itself, and is only for a tunnel that has none.
   */
  readonly java: readonly string[];
}

const AUTH_TYPES: Record<ClientAuth, number> = { dh: 1, psk: 2 };
const ENCRYPTED_LEASE_SET = 5;

/** `client` is how the site's owner will know the key. */
export function generateClientKey(auth: ClientAuth, client = "client"): NewClientKey {
  const key = randomBytes(32);
  const siteKey = encodeBase64(auth === "dh" ? x25519.getPublicKey(key) : key);
  const name = client.replace(/[^\w.-]/g, "_");
  const options = (shownName: string): [string, string | number][] => [
    ["i2cp.leaseSetType", ENCRYPTED_LEASE_SET],
    ["i2cp.leaseSetAuthType", AUTH_TYPES[auth]],
    [`i2cp.leaseSetClient.${auth}.0`, `${shownName}:${siteKey}`],
  ];
  // Java has the name in base64 too. It reads its own LeaseSet back, and stops the tunnel if it
  // has no key of its own for that.
  const javaOptions = [
    ...options(encodeBase64(utf8(name))),
    ["i2cp.leaseSetPrivKey", encodeBase64(randomBytes(32))],
  ];
  return {
    auth,
    clientKey: encodeBase64(key),
    siteKey,
    i2pd: options(name).map(([option, value]) => `${option} = ${value}`),
    java: javaOptions.map(([option, value]) => `option.${option}=${value}`),
  };
}
