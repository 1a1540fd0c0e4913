/** The middle layer of an EncryptedLeaseSet, which gives each authorised client a cookie. */
import { chacha20 } from "@noble/ciphers/chacha.js";
import { x25519 } from "@noble/curves/ed25519.js";
import { deriveKeys } from "../crypto/blinding.ts";
import { concatBytes, equalBytes, randomBytes } from "../encoding/bytes.ts";
import type { ByteReader } from "../encoding/reader.ts";
import type { ByteWriter } from "../encoding/writer.ts";
import { badInput, refused } from "../errors.ts";

/** Who may read a LeaseSet: clients' X25519 public keys for `dh`, shared keys for `psk`. */
export interface AuthorisedClients {
  readonly auth: "dh" | "psk";
  readonly keys: readonly Uint8Array[];
}

/** The flag bytes of the schemes, which I2CP and Java's blind cache use too. */
const FLAGS = { dh: 1, psk: 3 };
const LABELS = { dh: "ELS2_XCA", psk: "ELS2PSKA" };
const NO_COOKIE = new Uint8Array();

/** ChaCha20 with the key and nonce at the start of `keys`. I2P counts blocks from 1. */
export function applyStream(keys: Uint8Array, data: Uint8Array): Uint8Array {
  return chacha20(keys.subarray(0, 32), keys.subarray(32, 44), data, undefined, 1);
}

function clientKeys(
  auth: "dh" | "psk",
  salt: Uint8Array,
  secret: Uint8Array,
  context: Uint8Array,
): { id: Uint8Array; keys: Uint8Array } {
  const keys = deriveKeys(salt, concatBytes([secret, context]), LABELS[auth], 52);
  return { id: keys.subarray(44), keys };
}

function agree(privateKey: Uint8Array, other: Uint8Array, client: Uint8Array): Uint8Array {
  try {
    return concatBytes([x25519.getSharedSecret(privateKey, other), client]);
  } catch {
    throw badInput("bad_key", "a key for DH authorisation is not a usable X25519 key");
  }
}

/** Reads the layer, and returns this client's cookie: empty if the site is open to all. */
export function readAuthCookie(
  reader: ByteReader,
  context: Uint8Array,
  clientKey: Uint8Array | null,
): { auth: "dh" | "psk" | null; cookie: Uint8Array } {
  const flags = reader.uint(1, "authorisation flags") & 0x0f;
  if ((flags & 1) === 0) return { auth: null, cookie: NO_COOKIE };
  if (flags > FLAGS.psk) throw reader.malformed("authorisation scheme", "is unknown");
  const auth = flags === FLAGS.dh ? "dh" : "psk";
  if (!clientKey) {
    throw refused("client_key_needed", `the site needs a client key (${auth.toUpperCase()})`);
  }
  const salt = reader.bytes(32, "authorisation salt");
  const clients = reader.bytes(reader.uint(2, "number of clients") * 40, "list of clients");
  const secret = auth === "dh" ? agree(clientKey, salt, x25519.getPublicKey(clientKey)) : clientKey;
  const { id, keys } = clientKeys(auth, salt, secret, context);
  for (let at = 0; at < clients.length; at += 40) {
    if (!equalBytes(id, clients.subarray(at, at + 8))) continue;
    return { auth, cookie: applyStream(keys, clients.subarray(at + 8, at + 40)) };
  }
  throw refused("client_not_authorised", "the site has not authorised this client key");
}

/** Writes the layer, and returns the cookie that it hands out. */
export function writeAuthCookie(
  writer: ByteWriter,
  context: Uint8Array,
  clients: AuthorisedClients | undefined,
): Uint8Array {
  writer.uint(clients ? FLAGS[clients.auth] : 0, 1, "authorisation flags");
  if (!clients) return NO_COOKIE;
  const { auth } = clients;
  const cookie = randomBytes(32);
  const ephemeral = randomBytes(32);
  const salt = auth === "dh" ? x25519.getPublicKey(ephemeral) : ephemeral;
  const entries = clients.keys.map((key) => {
    if (key.length !== 32) throw badInput("bad_key", "a client's key has 32 bytes");
    const secret = auth === "dh" ? agree(ephemeral, key, key) : key;
    const { id, keys } = clientKeys(auth, salt, secret, context);
    return concatBytes([id, applyStream(keys, cookie)]);
  });
  // The ids are new each time, so their order hides who was added or dropped.
  entries.sort((a, b) => a.toHex() < b.toHex() ? -1 : 1);
  writer.bytes(salt).uint(entries.length, 2, "number of clients").bytes(concatBytes(entries));
  return cookie;
}
