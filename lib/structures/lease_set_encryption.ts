/** Both encrypted layers of an EncryptedLeaseSet: https://geti2p.net/spec/encryptedleaseset */
import { destinationB33 } from "../address/b33.ts";
import { blind, blindSigner, deriveKeys, type SiteKey, subcredential } from "../crypto/blinding.ts";
import { RED25519 } from "../crypto/key_types.ts";
import type { Signer } from "../crypto/sign.ts";
import { concatBytes, equalBytes, randomBytes } from "../encoding/bytes.ts";
import { ByteReader } from "../encoding/reader.ts";
import { ByteWriter } from "../encoding/writer.ts";
import { refused } from "../errors.ts";
import {
  applyStream,
  type AuthorisedClients,
  readAuthCookie,
  writeAuthCookie,
} from "./client_auth.ts";
import { holdsKey } from "./destination.ts";
import type { EncryptedLeaseSet } from "./encrypted_lease_set.ts";
import type { LeaseSet2 } from "./lease_set2.ts";
import type { MetaLeaseSet } from "./meta_lease_set.ts";
import type { OfflineSignature } from "./offline_signature.ts";
import {
  decodeStructure,
  encodeStructure,
  type Signed,
  signStructure,
  verifyStructure,
} from "./structure.ts";

/** What an EncryptedLeaseSet holds. */
export type InnerLeaseSet = Signed<LeaseSet2 | MetaLeaseSet>;

/** What a client knows of an encrypted site. */
export interface SiteAccess {
  readonly b33: SiteKey;
  readonly secret?: string | null;
  readonly clientKey?: Uint8Array | null;
}

/** How a site encrypts its LeaseSet. */
export interface EncryptOptions {
  /** The destination's own key, or with `offline` the transient one. */
  readonly signer: Signer;
  /** A transient key, signed by the day's blinded key. */
  readonly offline?: OfflineSignature;
  readonly secret?: string | null;
  readonly clients?: AuthorisedClients;
}

const INNER_TYPES = { leaseset2: 3, metaleaseset: 7 };

/** A set published this close to midnight may be blinded for the day on the other side. */
const MIDNIGHT_SLACK = 60 * 60 * 1000;

function layerContext(site: SiteKey, blindedKey: Uint8Array, published: number): Uint8Array {
  const writer = new ByteWriter().bytes(subcredential(site, blindedKey));
  return writer.seconds(published, "published time").finish();
}

function seal(label: string, input: Uint8Array, plaintext: Uint8Array): Uint8Array {
  const salt = randomBytes(32);
  return concatBytes([salt, applyStream(deriveKeys(salt, input, label, 44), plaintext)]);
}

function unseal(label: string, input: Uint8Array, reader: ByteReader): ByteReader {
  const keys = deriveKeys(reader.bytes(32, "layer's salt"), input, label, 44);
  return new ByteReader(applyStream(keys, reader.bytes(reader.remaining, "layer")));
}

/** Whether the set is that site's: its key, blinded for the day of publication, is the set's. */
export function blindsTo(access: SiteAccess, set: EncryptedLeaseSet): boolean {
  return set.blindedKey.sigType === RED25519 &&
    [0, -MIDNIGHT_SLACK, MIDNIGHT_SLACK].some((shift) => {
      const { blindedKey } = blind(access.b33, set.published + shift, access.secret);
      return equalBytes(blindedKey, set.blindedKey.publicKey);
    });
}

/**
 * Verifies and decrypts. What it returns is signed, valid `at`, and belongs to
 * the b33's key. `auth` is the scheme that let this client in, if the site has one.
 */
export function decryptLeaseSet(
  set: Signed<EncryptedLeaseSet>,
  access: SiteAccess,
  at: number,
): { inner: InnerLeaseSet; auth: "dh" | "psk" | null } {
  verifyStructure(set, at);
  if (!blindsTo(access, set)) {
    throw refused(
      "wrong_b33_or_secret",
      "wrong b33 or secret: this LeaseSet is another site's, or needs " +
        (access.secret ? "another secret" : "a secret"),
    );
  }
  const context = layerContext(access.b33, set.blindedKey.publicKey, set.published);
  const middle = unseal("ELS2_L1K", context, new ByteReader(set.ciphertext));
  const { auth, cookie } = readAuthCookie(middle, context, access.clientKey ?? null);
  const reader = unseal("ELS2_L2K", concatBytes([cookie, context]), middle);

  const type = reader.uint(1, "inner type");
  if (!Object.values(INNER_TYPES).includes(type)) {
    throw reader.malformed("inner type", `is ${type}, not 3 or 7`);
  }
  const kind = type === INNER_TYPES.leaseset2 ? "leaseset2" : "metaleaseset";
  const inner = decodeStructure(reader.bytes(reader.remaining, "inner LeaseSet"), kind);
  verifyStructure(inner, at);
  if (!holdsKey(inner.destination, access.b33)) {
    throw refused("inner_destination_mismatch", "the inner destination is not the b33's");
  }
  return { inner, auth };
}

/** Encrypts and signs a LeaseSet2 or MetaLeaseSet, blinded for the day that it is published. */
export function encryptLeaseSet(
  inner: InnerLeaseSet,
  { signer, offline, secret, clients }: EncryptOptions,
): Signed<EncryptedLeaseSet> {
  const { published, expires } = inner;
  const site = destinationB33(inner.destination);
  const { blindedKey } = blind(site, published, secret);
  const context = layerContext(site, blindedKey, published);

  const middle = new ByteWriter();
  const cookie = writeAuthCookie(middle, context, clients);
  const plaintext = concatBytes([Uint8Array.of(INNER_TYPES[inner.kind]), encodeStructure(inner)]);
  middle.bytes(seal("ELS2_L2K", concatBytes([cookie, context]), plaintext));

  const set = signStructure<EncryptedLeaseSet>({
    kind: "encryptedleaseset",
    blindedKey: { sigType: RED25519, publicKey: blindedKey },
    published,
    expires,
    flags: 0,
    offline: offline ?? null,
    ciphertext: seal("ELS2_L1K", context, middle.finish()),
  }, offline ? signer : blindSigner(signer, published, secret));
  verifyStructure(set, published);
  return set;
}
