/**
 * The rules of https://geti2p.net/spec/common-structures that a structure can break while it
 * reads and its signature holds, and what is deprecated there.
 */
import {
  cryptoTypeName,
  DSA_SHA1,
  ELGAMAL,
  findSigType,
  isReservedCryptoType,
  RED25519,
  sigTypeName,
} from "../crypto/key_types.ts";
import { isSorted, type Mapping } from "../encoding/mapping.ts";
import { type ErrorReport, quote } from "../errors.ts";
import { isoTime } from "../time.ts";
import {
  deprecated,
  deprecations,
  destinationWarnings,
  keyTypeWarnings,
} from "./destination_rules.ts";
import type { EncryptedLeaseSet } from "./encrypted_lease_set.ts";
import { type Lease, META_LEASE_TYPES } from "./lease.ts";
import type { LeaseSet } from "./lease_set.ts";
import type { LeaseSet2 } from "./lease_set2.ts";
import { BLINDED, KNOWN_FLAGS, type Publication, UNPUBLISHED } from "./lease_set_header.ts";
import type { MetaLeaseSet } from "./meta_lease_set.ts";
import type { RouterInfo } from "./router_info.ts";
import { serviceRecordFaults } from "./service_record.ts";

type Warnings = Iterable<ErrorReport>;

/** "About 11 minutes", with one more to spare. */
const LONGEST_LIFE = 12 * 60_000;

/** How far ahead Java I2P lets a lease and a MetaLease end, and what it allows for a wrong clock. */
const LEASE_AHEAD = 15 * 60_000;
const META_LEASE_AHEAD = 65_535_000;
const CLOCK_SLACK = 60_000;

function* mappingRules(mapping: Mapping, field: string): Warnings {
  if (isSorted(mapping)) return;
  yield {
    code: "unsorted_mapping",
    message: `the ${field} are not sorted by key, so Java I2P rejects the signature`,
  };
}

function* leaseRules(leases: readonly Lease[]): Warnings {
  const at = leases.findIndex(({ tunnelId }) => tunnelId === 0);
  if (at < 0) return;
  yield { code: "zero_tunnel_id", message: `lease ${at + 1} has tunnel id 0, which no tunnel has` };
}

/** Routers judge a set by its last lease. `ahead` is how long after `at` that may end. */
function* leaseTimeRules(
  { leases, published = Infinity }: { leases: readonly { endDate: number }[]; published?: number },
  at: number,
  ahead: number,
): Warnings {
  if (leases.length === 0) return;
  const last = Math.max(...leases.map(({ endDate }) => endDate));
  if (last < at) {
    yield {
      code: "no_live_lease",
      message: `no lease is alive: the last ended at ${isoTime(last)}`,
    };
  }
  if (last <= Math.min(at, published) + ahead + CLOCK_SLACK) return;
  yield {
    code: "lease_far_ahead",
    message: `a lease ends at ${isoTime(last)}, and Java I2P takes none that ends more than ` +
      `${Math.round(ahead / 60_000)} minutes ahead`,
  };
}

function* lifetimeRules({ published, expires }: Publication, name: string): Warnings {
  if (expires - published <= LONGEST_LIFE) return;
  const minutes = Math.ceil((expires - published) / 60_000);
  yield {
    code: "long_lifetime",
    message: `the ${name} lives for ${minutes} minutes, and about 11 is the most`,
  };
}

function* publicationRules({ flags, offline }: Publication, knownFlags: number): Warnings {
  if (flags & ~knownFlags) {
    const bits = (flags & ~knownFlags).toString(16).padStart(4, "0");
    yield { code: "reserved_flags", message: `the flags set reserved bits (0x${bits})` };
  }
  if (!offline) return;
  const [family, name] = [findSigType(offline.sigType)?.family, sigTypeName(offline.sigType)];
  if (family === "ecdsa") yield deprecated(`the transient key's type, ${name},`);
  if (family !== "rsa") return;
  yield {
    code: "forbidden_key_type",
    message: `the transient key is ${name}, which Java I2P rejects`,
  };
}

function* headerRules(set: LeaseSet2 | MetaLeaseSet): Warnings {
  yield* destinationWarnings(set.destination);
  yield* deprecations(set.destination);
  yield* publicationRules(set, KNOWN_FLAGS);
  if (set.flags & BLINDED && !(set.flags & UNPUBLISHED)) {
    yield {
      code: "blinded_not_unpublished",
      message: "flag bit 2 (to be blinded) is set without bit 1 (unpublished), " +
        "so a router may publish this set unencrypted",
    };
  }
  yield* mappingRules(set.options, "options");
  for (const message of serviceRecordFaults(set.options)) {
    yield { code: "bad_service_record", message };
  }
}

function* leaseSetRules(set: LeaseSet, at: number): Warnings {
  yield* destinationWarnings(set.destination);
  yield* deprecations(set.destination);
  yield* leaseRules(set.leases);
  yield* leaseTimeRules(set, at, LEASE_AHEAD);
}

function* leaseSet2Rules(set: LeaseSet2, at: number): Warnings {
  yield* headerRules(set);
  const reserved = set.encryptionKeys.find(({ type }) => isReservedCryptoType(type));
  if (reserved) {
    yield {
      code: "reserved_key_type",
      message: `encryption type ${reserved.type}, ${cryptoTypeName(reserved.type)}, is not in use`,
    };
  }
  if (set.leases.length === 0) {
    yield { code: "no_leases", message: "the LeaseSet2 has no lease, and needs at least one" };
  }
  yield* lifetimeRules(set, "LeaseSet2");
  yield* leaseRules(set.leases);
  yield* leaseTimeRules(set, at, LEASE_AHEAD);
}

function* metaLeaseSetRules(set: MetaLeaseSet, at: number): Warnings {
  yield* headerRules(set);
  yield* leaseTimeRules(set, at, META_LEASE_AHEAD);
  const odd = set.leases.findIndex(({ flags }) => !META_LEASE_TYPES.includes(flags));
  if (odd < 0) return;
  yield {
    code: "reserved_flags",
    message: `lease ${odd + 1} has flags ${set.leases[odd].flags}, not 0, 1, 3 or 5`,
  };
}

function* encryptedRules(set: EncryptedLeaseSet): Warnings {
  yield* publicationRules(set, KNOWN_FLAGS & ~BLINDED);
  const { sigType } = set.blindedKey;
  if (sigType === RED25519) return;
  yield {
    code: "forbidden_key_type",
    message: `the blinded key has signature type ${sigType}, and blinding gives only type 11`,
  };
}

function* routerInfoRules({ identity, addresses, peers, options }: RouterInfo): Warnings {
  yield* keyTypeWarnings(identity, "RouterIdentity");
  yield* deprecations(identity);
  if (identity.cryptoType === ELGAMAL) yield deprecated("ElGamal as a router's encryption type");
  if (identity.sigType === DSA_SHA1) yield deprecated("DSA_SHA1 as a router's signature type");
  if (identity.sigType === RED25519) {
    yield {
      code: "forbidden_key_type",
      message:
        "signature type 11, Red25519, is only for destinations, so Java I2P rejects this router",
    };
  }
  for (const [at, address] of addresses.entries()) {
    yield* mappingRules(address.options, `options of address ${at + 1}`);
    if (address.expiration === 0) continue;
    yield {
      code: "address_expiration",
      message: `address ${at + 1} has an expiration, which routers must leave 0`,
    };
  }
  if (peers.length > 0) {
    yield { code: "peers_listed", message: "the list of peers is unused, and must be empty" };
  }
  yield* mappingRules(options, "options");
  const foreign = [options, ...addresses.map((address) => address.options)].flat()
    .find((pair) => /\P{ASCII}/u.test(pair.join()));
  if (!foreign) return;
  yield {
    code: "non_ascii_option",
    message: `the option ${
      quote(foreign[0])
    } is not ASCII, and routers corrupt it in passing it on`,
  };
}

/** The rules that a structure breaks, with its leases judged `at` that time. */
export function structureWarnings(
  structure: LeaseSet | LeaseSet2 | MetaLeaseSet | EncryptedLeaseSet | RouterInfo,
  at: number,
): ErrorReport[] {
  switch (structure.kind) {
    case "leaseset":
      return [...leaseSetRules(structure, at)];
    case "leaseset2":
      return [...leaseSet2Rules(structure, at)];
    case "metaleaseset":
      return [...metaLeaseSetRules(structure, at)];
    case "encryptedleaseset":
      return [...encryptedRules(structure)];
    case "routerinfo":
      return [...routerInfoRules(structure)];
  }
}

/** The rules that show only once an encrypted set is open: the inner set's, and the pair's. */
export function innerWarnings(
  outer: EncryptedLeaseSet,
  inner: LeaseSet2 | MetaLeaseSet,
  at: number,
): ErrorReport[] {
  const warnings = structureWarnings(inner, at);
  if (inner.published === outer.published && inner.expires === outer.expires) return warnings;
  const span = (set: Publication): string => `${isoTime(set.published)} to ${isoTime(set.expires)}`;
  warnings.push({
    code: "inner_times_differ",
    message: `the inner set is for ${span(inner)} and the outer for ${
      span(outer)
    }: they must match`,
  });
  if (inner.kind === "leaseset2") warnings.push(...lifetimeRules(outer, "EncryptedLeaseSet"));
  return warnings;
}
