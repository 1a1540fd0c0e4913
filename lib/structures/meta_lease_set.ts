import { HASH } from "./fields.ts";
import { type MetaLease, readMetaLease, writeMetaLease } from "./lease.ts";
import {
  type LeaseSetHeader,
  readLeaseSetHeader,
  writeLeaseSetHeader,
} from "./lease_set_header.ts";
import { type Layout, signingKeyOf } from "./signed.ts";

/** A MetaLeaseSet, without its signature. */
export interface MetaLeaseSet extends LeaseSetHeader {
  readonly kind: "metaleaseset";
  readonly leases: readonly MetaLease[];
  readonly revocations: readonly Uint8Array[];
}

export const META_LEASE_SET: Layout<MetaLeaseSet> = {
  name: "MetaLeaseSet",
  storeType: 7,
  read: (reader) => ({
    kind: "metaleaseset",
    ...readLeaseSetHeader(reader),
    leases: reader.list("leases", readMetaLease, 1),
    revocations: reader.list("revocations", HASH.read),
  }),
  write(writer, set) {
    writeLeaseSetHeader(writer, set);
    writer.list(set.leases, "leases", writeMetaLease);
    writer.list(set.revocations, "revocations", HASH.write);
  },
  owner: (set) => signingKeyOf(set.destination),
};
