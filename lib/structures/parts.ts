/** Codecs for the parts of the signed structures, each by itself. */
import { type ByteReader, readWhole } from "../encoding/reader.ts";
import { ByteWriter } from "../encoding/writer.ts";
import { type Certificate, readCertificate, writeCertificate } from "./certificate.ts";
import { type Destination, readDestination } from "./destination.ts";
import { type Lease, readLease, readLease2, writeLease, writeLease2 } from "./lease.ts";
import { readRouterAddress, type RouterAddress, writeRouterAddress } from "./router_info.ts";

/** A router's keys and certificate, laid out as a Destination's are. Its SHA-256 names the router. */
export type RouterIdentity = Destination;

/** Writes a value and reads it back, which applies the bounds that only the reader knows. */
function encode<T>(
  value: T,
  write: (writer: ByteWriter, value: T) => void,
  read: (reader: ByteReader) => T,
): Uint8Array {
  const writer = new ByteWriter();
  write(writer, value);
  const bytes = writer.finish();
  readWhole(bytes, "structure", read);
  return bytes;
}

/**
 * Decodes exactly one Certificate: a type, a length and a payload. This is not X.509.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * const { type, payload } = decodeCertificate(Uint8Array.fromHex("05000400070000"));
 * assert.deepEqual([type, payload.toHex()], [5, "00070000"]);
 * ```
 */
export function decodeCertificate(bytes: Uint8Array): Certificate {
  return readWhole(bytes, "Certificate", readCertificate);
}

/** Encodes a Certificate. A payload of the wrong length for its type is refused. */
export function encodeCertificate(certificate: Certificate): Uint8Array {
  return encode(certificate, writeCertificate, readCertificate);
}

/** Decodes the 44 bytes of a Lease, as the original LeaseSet has them. */
export function decodeLease(bytes: Uint8Array): Lease {
  return readWhole(bytes, "Lease", readLease);
}

/** Encodes a Lease, whose end is kept to the millisecond. */
export function encodeLease(lease: Lease): Uint8Array {
  return encode(lease, writeLease, readLease);
}

/** Decodes the 40 bytes of a Lease2. `endDate` is in milliseconds, like every time. */
export function decodeLease2(bytes: Uint8Array): Lease {
  return readWhole(bytes, "Lease2", readLease2);
}

/** Encodes a Lease2, whose end is rounded down to the second. */
export function encodeLease2(lease: Lease): Uint8Array {
  return encode(lease, writeLease2, readLease2);
}

/** Decodes exactly one RouterAddress. A repeated option is refused. */
export function decodeRouterAddress(bytes: Uint8Array): RouterAddress {
  return readWhole(bytes, "RouterAddress", readRouterAddress);
}

/** Encodes a RouterAddress with its options in the order given: sort them for one to be signed. */
export function encodeRouterAddress(address: RouterAddress): Uint8Array {
  return encode(address, writeRouterAddress, readRouterAddress);
}

/** Decodes exactly one RouterIdentity, such as a RouterInfo starts with. */
export function decodeRouterIdentity(bytes: Uint8Array): RouterIdentity {
  return readWhole(bytes, "RouterIdentity", readDestination);
}

/** Gives a copy of the bytes that the identity came from, padding and all. */
export function encodeRouterIdentity(identity: RouterIdentity): Uint8Array {
  return encode(identity, (writer, { bytes }) => writer.bytes(bytes), readDestination);
}
