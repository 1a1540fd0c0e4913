/** Takes DER apart one level at a time, for structures that the X.509 library does not know. */
import {
  AsnArray,
  AsnConvert,
  AsnPropTypes,
  AsnType,
  AsnTypeTypes,
  OctetString,
} from "@peculiar/asn1-schema";
import { AlgorithmIdentifier, CRLNumber } from "@peculiar/asn1-x509";

class Sequence extends AsnArray<ArrayBuffer | Uint8Array | null> {}
AsnType({ type: AsnTypeTypes.Sequence, itemType: AsnPropTypes.Any })(Sequence);

const NULL = Uint8Array.of(5, 0);

/** The items of a SEQUENCE, each still in DER. Like the other readers, it throws on another type. */
export function readSequence(der: Uint8Array): Uint8Array[] {
  return Array.from(AsnConvert.parse(der, Sequence), (item) => new Uint8Array(item ?? NULL));
}

export function encodeSequence(items: readonly Uint8Array[]): Uint8Array {
  return new Uint8Array(AsnConvert.serialize(new Sequence([...items])));
}

export function readOctets(der: Uint8Array): Uint8Array {
  return new Uint8Array(AsnConvert.parse(der, OctetString).buffer);
}

export function readInteger(der: Uint8Array): number {
  // The library's name for a bare INTEGER.
  return Number(AsnConvert.parse(der, CRLNumber).value);
}

export function readAlgorithm(der: Uint8Array): { oid: string; parameters: Uint8Array } {
  const { algorithm, parameters } = AsnConvert.parse(der, AlgorithmIdentifier);
  return { oid: algorithm, parameters: new Uint8Array(parameters ?? NULL) };
}

export function isSequence(der: Uint8Array): boolean {
  return der[0] === 0x30;
}
