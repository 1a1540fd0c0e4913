import { signingKeyField } from "./fields.ts";
import { type Publication, readPublication, writePublication } from "./lease_set_header.ts";
import type { Layout, SigningKey } from "./signed.ts";

/** The outer, readable layer of an EncryptedLeaseSet, without its signature. */
export interface EncryptedLeaseSet extends Publication {
  readonly kind: "encryptedleaseset";
  readonly blindedKey: SigningKey;
  readonly ciphertext: Uint8Array;
}

export const ENCRYPTED_LEASE_SET: Layout<EncryptedLeaseSet> = {
  name: "EncryptedLeaseSet",
  storeType: 5,
  read(reader) {
    const sigType = reader.uint(2, "blinded signature type");
    const blindedKey = { sigType, publicKey: signingKeyField(sigType).read(reader) };
    const publication = readPublication(reader, sigType);
    const ciphertext = reader.bytes(reader.uint(2, "ciphertext's length"), "ciphertext");
    if (ciphertext.length === 0) throw reader.malformed("ciphertext", "is empty");
    return { kind: "encryptedleaseset", blindedKey, ...publication, ciphertext };
  },
  write(writer, set) {
    const { sigType, publicKey } = set.blindedKey;
    signingKeyField(sigType).write(writer.uint(sigType, 2, "blinded signature type"), publicKey);
    writePublication(writer, set);
    writer.sized(set.ciphertext, 2, "ciphertext");
  },
  owner: (set) => set.blindedKey,
};
