/** Describes and verifies a binary structure whose kind is known. */
import { type B33, type B33Flags, decodeB33, encodeB33 } from "../address/b33.ts";
import { parseCredentials } from "../address/credentials.ts";
import { ByteReader } from "../encoding/reader.ts";
import { attempt, type ErrorReport, I2pError, refused } from "../errors.ts";
import { describeDestination, describeOffline, describeStructure } from "../structures/describe.ts";
import { decodeDestination, type Destination, readDestination } from "../structures/destination.ts";
import { deprecations, destinationWarnings } from "../structures/destination_rules.ts";
import type { EncryptedLeaseSet } from "../structures/encrypted_lease_set.ts";
import { leadingKeyFile, verifyKeyFile } from "../structures/key_file.ts";
import { decryptLeaseSet } from "../structures/lease_set_encryption.ts";
import type { BinaryKind } from "../structures/recognise.ts";
import {
  decodeStructure,
  leadingBody,
  type Signed,
  type StructureKind,
  verifyStructure,
} from "../structures/structure.ts";
import { innerWarnings, structureWarnings } from "../structures/structure_rules.ts";
import type { Inspection, InspectOptions } from "./inspection.ts";

export function addDestination(result: Inspection, destination: Destination): void {
  Object.assign(result, describeDestination(destination));
  result.warnings.push(...destinationWarnings(destination), ...deprecations(destination));
}

/** The b33's flags are what tells a client to ask its user for a secret or a key. */
function b33FlagWarnings(b33: B33, needs: B33Flags): ErrorReport[] {
  const missing = [
    needs.needsSecret && !b33.needsSecret && "a secret",
    needs.needsKey && !b33.needsKey && "a client key",
  ].filter(Boolean);
  if (missing.length === 0) return [];
  return [{
    code: "b33_flags_missing",
    message: `the site needs ${missing.join(" and ")}, and this b33 does not say so: ` +
      `${encodeB33({ ...b33, ...needs })} does`,
  }];
}

function inspectEncrypted(
  result: Inspection,
  set: Signed<EncryptedLeaseSet>,
  options: InspectOptions,
): void {
  const { at, b33: address } = options;
  result.outerValid = false;
  verifyStructure(set, at);
  result.outerValid = true;
  if (!address) {
    throw refused(
      "b33_needed",
      "the outer signature holds, but the rest needs the site's b33",
      "b33",
    );
  }
  const access = attempt(() => ({ b33: decodeB33(address.trim()), ...parseCredentials(options) }));
  // The fault is the caller's, and says nothing of the set.
  if (access instanceof I2pError) return void Object.assign(result, { valid: null, error: access });

  const { inner, auth } = decryptLeaseSet(set, access, at);
  const details = describeStructure(inner, at);
  const { b32, sigType, signingKey, destination } = details;
  Object.assign(result, {
    b32,
    b33: encodeB33(access.b33),
    sigType,
    signingKey,
    destination,
    auth,
  });
  result.expired ||= details.expired;
  result.inner = { kind: inner.kind, ...details };
  result.warnings.push(
    ...innerWarnings(set, inner, at),
    ...b33FlagWarnings(access.b33, {
      needsSecret: access.secret !== null,
      needsKey: auth !== null,
    }),
  );
}

export function inspectBinary(
  result: Inspection,
  bytes: Uint8Array,
  kind: BinaryKind,
  options: InspectOptions,
): void {
  const { at } = options;
  result.kind = kind;
  if (kind === "destination" || kind === "keyfile") {
    // Whose it is shows even if the rest is damaged.
    addDestination(result, readDestination(new ByteReader(bytes)));
    if (kind === "destination") return void decodeDestination(bytes);
    const { file, warnings } = leadingKeyFile(bytes);
    result.offline = describeOffline(file.offline);
    result.warnings.push(...warnings);
    return verifyKeyFile(file, at);
  }
  const fault = attempt(() => inspectStructure(result, bytes, kind, options));
  if (!(fault instanceof I2pError)) return;
  // A key of an unknown length is no fault of the structure's.
  throw fault.code === "unsupported_type" ? refused("not_verifiable", fault.message) : fault;
}

function inspectStructure(
  result: Inspection,
  bytes: Uint8Array,
  kind: StructureKind,
  options: InspectOptions,
): void {
  const { at } = options;
  // Each step shows what it can, as the next may fail.
  if (kind !== "encryptedleaseset" && kind !== "routerinfo") {
    Object.assign(result, describeDestination(readDestination(new ByteReader(bytes))));
  }
  const body = leadingBody(bytes, kind);
  Object.assign(result, describeStructure(body, at));
  result.warnings.push(...structureWarnings(body, at));
  const structure = decodeStructure(bytes, kind);
  if (structure.kind === "encryptedleaseset") inspectEncrypted(result, structure, options);
  else verifyStructure(structure, at);
}
