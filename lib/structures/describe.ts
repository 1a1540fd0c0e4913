/** The structures as plain values, for people and JSON. No private key is among them. */
import { encodeB32 } from "../address/b32.ts";
import { plainB33Of } from "../address/b33.ts";
import { storeHashOf } from "../crypto/blinding.ts";
import { sha256 } from "../crypto/hash.ts";
import { cryptoTypeName, DSA_SHA1, sigTypeName } from "../crypto/key_types.ts";
import { encodeBase64 } from "../encoding/base64.ts";
import { isoTime } from "../time.ts";
import { certificateTypeName } from "./certificate.ts";
import type { Destination } from "./destination.ts";
import type { Lease, MetaLease } from "./lease.ts";
import { type Publication, UNPUBLISHED } from "./lease_set_header.ts";
import type { OfflineSignature } from "./offline_signature.ts";
import { parseServiceRecords } from "./service_record.ts";
import type { Structure } from "./structure.ts";

export type Details = Record<string, unknown>;

export function describeDestination(destination: Destination): Details {
  const { bytes, sigType, cryptoType, certificate, signingKey } = destination;
  const hash = sha256(bytes);
  return {
    b32: encodeB32(hash),
    b33: plainB33Of(destination),
    hash: encodeBase64(hash),
    sigType,
    sigTypeName: sigTypeName(sigType),
    weak: sigType === DSA_SHA1,
    signingKey: signingKey?.toHex() ?? null,
    cryptoType,
    cryptoTypeName: cryptoTypeName(cryptoType),
    certType: certificate.type,
    certTypeName: certificateTypeName(certificate.type),
    length: bytes.length,
    destination: encodeBase64(bytes),
  };
}

export function describeOffline(offline: OfflineSignature | null): Details | null {
  return offline && {
    expires: isoTime(offline.expires),
    sigType: offline.sigType,
    signingKey: offline.publicKey.toHex(),
  };
}

function describeLease(lease: Lease | MetaLease): Details {
  return { ...lease, gateway: encodeBase64(lease.gateway), endDate: isoTime(lease.endDate) };
}

function describeKey({ type, key }: { type: number; key: Uint8Array }): Details {
  return { type, typeName: cryptoTypeName(type), key: key.toHex() };
}

function describePublication(
  { published, expires, flags, offline }: Publication,
  at: number,
): Details {
  return {
    published: isoTime(published),
    expires: isoTime(expires),
    expired: expires < at,
    flags,
    unpublished: (flags & UNPUBLISHED) !== 0,
    offline: describeOffline(offline),
  };
}

export function describeStructure(structure: Structure, at: number): Details {
  if (structure.kind === "encryptedleaseset") {
    const { sigType, publicKey } = structure.blindedKey;
    return {
      b32: null,
      blindedSigType: sigType,
      blindedKey: publicKey.toHex(),
      storeHash: storeHashOf(publicKey, sigType).toHex(),
      ...describePublication(structure, at),
    };
  }
  if (structure.kind === "routerinfo") {
    const { destination: identity, b33: _, ...rest } = describeDestination(structure.identity);
    return {
      ...rest,
      identity,
      published: isoTime(structure.published),
      addresses: structure.addresses.map((one) => ({
        ...one,
        options: Object.fromEntries(one.options),
      })),
      peers: structure.peers.map(encodeBase64),
      options: Object.fromEntries(structure.options),
    };
  }
  const common = describeDestination(structure.destination);
  const leases = structure.leases.map(describeLease);
  if (structure.kind === "leaseset") {
    const expires = Math.max(0, ...structure.leases.map((lease) => lease.endDate));
    const encryptionKeys = [describeKey({ type: 0, key: structure.encryptionKey })];
    const lapse = { expires: expires ? isoTime(expires) : null, expired: expires < at };
    return { ...common, ...lapse, encryptionKeys, leases };
  }
  return {
    ...common,
    ...describePublication(structure, at),
    options: Object.fromEntries(structure.options),
    serviceRecords: parseServiceRecords(structure.options),
    ...structure.kind === "leaseset2"
      ? { encryptionKeys: structure.encryptionKeys.map(describeKey) }
      : { revocations: structure.revocations.map(encodeBase64) },
    leases,
  };
}
