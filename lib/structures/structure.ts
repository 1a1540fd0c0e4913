/** Reads, writes, signs and verifies the five signed structures alike. */
import { findSigType, RED25519, sigTypeName } from "../crypto/key_types.ts";
import { sign, type Signer } from "../crypto/sign.ts";
import { concatBytes } from "../encoding/bytes.ts";
import { sortMapping } from "../encoding/mapping.ts";
import { ByteReader, readWhole } from "../encoding/reader.ts";
import { ByteWriter } from "../encoding/writer.ts";
import { attempt, badInput, I2pError } from "../errors.ts";
import { ENCRYPTED_LEASE_SET, type EncryptedLeaseSet } from "./encrypted_lease_set.ts";
import { signatureField } from "./fields.ts";
import { LEASE_SET, type LeaseSet } from "./lease_set.ts";
import { LEASE_SET2, type LeaseSet2 } from "./lease_set2.ts";
import { readLeaseSetHeader } from "./lease_set_header.ts";
import { META_LEASE_SET, type MetaLeaseSet } from "./meta_lease_set.ts";
import { verifyOfflineSignature } from "./offline_signature.ts";
import { ROUTER_INFO, type RouterInfo } from "./router_info.ts";
import { checkSignature, type Layout, type SigningKey, signingKeyOf } from "./signed.ts";

/** Any of the signed structures, before it is signed. */
export type Structure = LeaseSet | LeaseSet2 | MetaLeaseSet | EncryptedLeaseSet | RouterInfo;
export type StructureKind = Structure["kind"];
export type Signed<T extends Structure = Structure> = T & { readonly signature: Uint8Array };

const LAYOUTS: Record<StructureKind, Layout<Structure>> = {
  leaseset2: LEASE_SET2,
  metaleaseset: META_LEASE_SET,
  routerinfo: ROUTER_INFO,
  leaseset: LEASE_SET,
  encryptedleaseset: ENCRYPTED_LEASE_SET,
};

function signingKey(body: Structure): SigningKey {
  return "offline" in body && body.offline ? body.offline : LAYOUTS[body.kind].owner(body);
}

function read(reader: ByteReader, kind: StructureKind): Signed {
  const body = LAYOUTS[kind].read(reader);
  return { ...body, signature: signatureField(signingKey(body).sigType).read(reader) };
}

function encodeBody(body: Structure): Uint8Array {
  const writer = new ByteWriter();
  LAYOUTS[body.kind].write(writer, body);
  return writer.finish();
}

function signedBytes(body: Structure): Uint8Array {
  const { storeType } = LAYOUTS[body.kind];
  return concatBytes([Uint8Array.from(storeType ? [storeType] : []), encodeBody(body)]);
}

/**
 * Decodes a structure, which has no leading netDb type byte. Without `kind`,
 * it is recognised by its layout. This does not verify it.
 */
export function decodeStructure<K extends StructureKind = StructureKind>(
  bytes: Uint8Array,
  kind: K = guessKind(bytes) as K,
): Signed<Extract<Structure, { kind: K }>> {
  const structure = readWhole(bytes, LAYOUTS[kind].name, (reader) => read(reader, kind));
  return structure as Signed<Extract<Structure, { kind: K }>>;
}

/** All but the signature, whose length may be unknown. */
export function leadingBody(bytes: Uint8Array, kind: StructureKind): Structure {
  return LAYOUTS[kind].read(new ByteReader(bytes));
}

/** The structure at the start of the bytes, whatever follows it. */
export function leadingStructure(bytes: Uint8Array, kind: StructureKind): Signed {
  return read(new ByteReader(bytes), kind);
}

/**
 * Whether the bytes are signed as a MetaLeaseSet, whatever its lists hold. With empty lists it has
 * the same bytes as a LeaseSet2, and only the type byte under the signature tells them apart.
 */
export function isSignedAsMeta(bytes: Uint8Array): boolean {
  const fault = attempt(() => {
    const { offline, destination } = readLeaseSetHeader(new ByteReader(bytes));
    const key = offline ?? signingKeyOf(destination);
    const end = -signatureField(key.sigType).length;
    const data = concatBytes([Uint8Array.of(META_LEASE_SET.storeType!), bytes.subarray(0, end)]);
    checkSignature(key, data, bytes.subarray(end), "the MetaLeaseSet");
  });
  return !(fault instanceof I2pError);
}

/** The kind that fits the bytes, or for damaged ones the kind that fits furthest. */
export function guessKind(bytes: Uint8Array): StructureKind {
  let best: { kind: StructureKind; score: number } = { kind: "leaseset2", score: -1 };
  for (const kind of Object.keys(LAYOUTS) as StructureKind[]) {
    let reached = 0;
    const result = attempt(() =>
      readWhole(bytes, kind, (reader) => {
        try {
          return read(reader, kind);
        } finally {
          reached = reader.offset;
        }
      })
    );
    if (!(result instanceof I2pError)) return kind;
    // A LeaseSet's two keys take any bytes, so getting past them proves nothing.
    if (kind === "leaseset" && result.code === "malformed") reached = 0;
    const score = result.code === "duplicate_key" ? Infinity : reached;
    if (score > best.score) best = { kind, score };
  }
  return isSignedAsMeta(bytes) ? "metaleaseset" : best.kind;
}

/** Encodes a structure. One that was decoded gives the bytes that it came from. */
export function encodeStructure(structure: Signed): Uint8Array {
  return concatBytes([encodeBody(structure), structure.signature]);
}

/** Throws unless the signature verifies, and any offline key is signed and valid `at`. */
export function verifyStructure(structure: Signed, at: number): void {
  const layout = LAYOUTS[structure.kind];
  const data = signedBytes(structure);
  checkSignature(signingKey(structure), data, structure.signature, `the ${layout.name}`);
  if ("offline" in structure && structure.offline) {
    verifyOfflineSignature(structure.offline, layout.owner(structure), at);
  }
}

/** Java I2P fails these signatures for their type alone, whatever is signed. */
function checkSigningType(body: Structure): void {
  const { sigType } = signingKey(body);
  const isRsa = findSigType(sigType)?.family === "rsa";
  if (!isRsa && !(body.kind === "routerinfo" && sigType === RED25519)) return;
  throw badInput(
    "forbidden_key_type",
    `routers reject a ${LAYOUTS[body.kind].name} that is signed with type ${sigType}, ` +
      sigTypeName(sigType),
  );
}

/**
 * Sorts a structure's options and signs it. It refuses a wrong key, an impossible value, and a
 * type of key that routers reject: RSA, or Red25519 for a RouterInfo.
 */
export function signStructure<T extends Structure>(structure: T, signer: Signer): Signed<T> {
  checkSigningType(structure);
  let body: Structure = structure;
  if ("options" in body) body = { ...body, options: sortMapping(body.options) };
  if (body.kind === "routerinfo") {
    const addresses = body.addresses.map((one) => ({ ...one, options: sortMapping(one.options) }));
    body = { ...body, addresses };
  }
  const data = signedBytes(body);
  const signature = sign(signer, data);
  checkSignature(signingKey(body), data, signature, "the key given is not the signer's, so it");
  // Reading it back applies the bounds that only the reader knows.
  decodeStructure(encodeStructure({ ...body, signature }), body.kind);
  return { ...body as T, signature };
}
