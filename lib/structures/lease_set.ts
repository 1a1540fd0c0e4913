import { type Destination, readDestination } from "./destination.ts";
import { fixedField, signingKeyField } from "./fields.ts";
import { type Lease, MAX_LEASES, readLease, writeLease } from "./lease.ts";
import { type Layout, signingKeyOf } from "./signed.ts";

/** The original LeaseSet, without its signature. */
export interface LeaseSet {
  readonly kind: "leaseset";
  readonly destination: Destination;
  /** Always ElGamal. */
  readonly encryptionKey: Uint8Array;
  /** Meant for revocation, which no router implements. */
  readonly revocationKey: Uint8Array;
  readonly leases: readonly Lease[];
}

const ELGAMAL_KEY = fixedField("encryption key", 256);

export const LEASE_SET: Layout<LeaseSet> = {
  name: "LeaseSet",
  read(reader) {
    const destination = readDestination(reader);
    return {
      kind: "leaseset",
      destination,
      encryptionKey: ELGAMAL_KEY.read(reader),
      revocationKey: signingKeyField(destination.sigType).read(reader),
      leases: reader.list("leases", readLease, 0, MAX_LEASES),
    };
  },
  write(writer, set) {
    ELGAMAL_KEY.write(writer.bytes(set.destination.bytes), set.encryptionKey);
    signingKeyField(set.destination.sigType).write(writer, set.revocationKey);
    writer.list(set.leases, "leases", writeLease);
  },
  owner: (set) => signingKeyOf(set.destination),
};
