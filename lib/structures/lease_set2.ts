import { findCryptoType } from "../crypto/key_types.ts";
import type { ByteReader } from "../encoding/reader.ts";
import type { ByteWriter } from "../encoding/writer.ts";
import { type Lease, MAX_LEASES, readLease2, writeLease2 } from "./lease.ts";
import {
  type LeaseSetHeader,
  readLeaseSetHeader,
  writeLeaseSetHeader,
} from "./lease_set_header.ts";
import { type Layout, signingKeyOf } from "./signed.ts";

/** An encryption key. One of an unknown type is carried by its length. */
export interface EncryptionKey {
  readonly type: number;
  readonly key: Uint8Array;
}

/** A LeaseSet2, without its signature. */
export interface LeaseSet2 extends LeaseSetHeader {
  readonly kind: "leaseset2";
  readonly encryptionKeys: readonly EncryptionKey[];
  readonly leases: readonly Lease[];
}

function readKey(reader: ByteReader): EncryptionKey {
  const type = reader.uint(2, "encryption type");
  const length = reader.uint(2, "encryption key's length");
  const known = findCryptoType(type);
  if (known && known.publicLength !== length) {
    throw reader.malformed(`${known.name} key's length`, `is ${length}, not ${known.publicLength}`);
  }
  return { type, key: reader.bytes(length, "encryption key") };
}

function writeKey(writer: ByteWriter, { type, key }: EncryptionKey): void {
  writer.uint(type, 2, "encryption type").sized(key, 2, "encryption key");
}

export const LEASE_SET2: Layout<LeaseSet2> = {
  name: "LeaseSet2",
  storeType: 3,
  read: (reader) => ({
    kind: "leaseset2",
    ...readLeaseSetHeader(reader),
    encryptionKeys: reader.list("encryption keys", readKey, 1),
    leases: reader.list("leases", readLease2, 0, MAX_LEASES),
  }),
  write(writer, set) {
    writeLeaseSetHeader(writer, set);
    writer.list(set.encryptionKeys, "encryption keys", writeKey);
    writer.list(set.leases, "leases", writeLease2);
  },
  owner: (set) => signingKeyOf(set.destination),
};
