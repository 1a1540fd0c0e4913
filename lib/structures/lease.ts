import type { ByteReader } from "../encoding/reader.ts";
import type { ByteWriter } from "../encoding/writer.ts";
import { HASH } from "./fields.ts";

/** A tunnel that leads to a destination. A Lease2 is the same, to the second. */
export interface Lease {
  readonly gateway: Uint8Array;
  readonly tunnelId: number;
  readonly endDate: number;
}

/** A pointer to another LeaseSet. The low four bits of `flags` are its type. */
export interface MetaLease {
  readonly gateway: Uint8Array;
  readonly flags: number;
  readonly cost: number;
  readonly endDate: number;
}

export const MAX_LEASES = 16;

/** What a MetaLease's flags may be: unknown, LeaseSet, LeaseSet2 and MetaLeaseSet. */
export const META_LEASE_TYPES: readonly number[] = [0, 1, 3, 5];

export function readLease(reader: ByteReader): Lease {
  const gateway = HASH.read(reader);
  return { gateway, tunnelId: reader.uint(4, "tunnel id"), endDate: reader.date("lease's end") };
}

export function writeLease(writer: ByteWriter, lease: Lease): void {
  HASH.write(writer, lease.gateway);
  writer.uint(lease.tunnelId, 4, "tunnel id").uint(lease.endDate, 8, "lease's end");
}

export function readLease2(reader: ByteReader): Lease {
  const gateway = HASH.read(reader);
  return { gateway, tunnelId: reader.uint(4, "tunnel id"), endDate: reader.seconds("lease's end") };
}

export function writeLease2(writer: ByteWriter, lease: Lease): void {
  HASH.write(writer, lease.gateway);
  writer.uint(lease.tunnelId, 4, "tunnel id").seconds(lease.endDate, "lease's end");
}

export function readMetaLease(reader: ByteReader): MetaLease {
  return {
    gateway: HASH.read(reader),
    flags: reader.uint(3, "lease's flags"),
    cost: reader.uint(1, "lease's cost"),
    endDate: reader.seconds("lease's end"),
  };
}

export function writeMetaLease(writer: ByteWriter, lease: MetaLease): void {
  HASH.write(writer, lease.gateway);
  writer.uint(lease.flags, 3, "lease's flags").uint(lease.cost, 1, "lease's cost");
  writer.seconds(lease.endDate, "lease's end");
}
