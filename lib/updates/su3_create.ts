/** Signs an update file, in one pass. */
import { type ByteSource, type Chunks, chunksOf } from "../encoding/chunks.ts";
import { badInput } from "../errors.ts";
import { readSigningKey } from "./signing_key.ts";
import { streamSigner } from "./stream_signature.ts";
import { encodeSu3Header, type Su3Header, su3SigType } from "./su3_header.ts";

export interface Su3Signing
  extends Pick<Su3Header, "version" | "signer" | "fileType" | "contentType"> {
  /** A private key in PEM, or as the bytes of a PEM or DER file. Its kind and size give the signature type. */
  readonly key: string | Uint8Array;
  readonly passphrase?: string;
}

/** Streams the SU3 file that holds `content`, whatever that is. */
export function* createSu3(content: ByteSource, signing: Su3Signing): Chunks {
  const { key, sigType } = readSigningKey(signing.key, signing.passphrase);
  const type = su3SigType(sigType);
  const signer = streamSigner(type, key);
  const header = encodeSu3Header({ ...signing, sigType, contentLength: content.size });
  let size = -header.length;
  for (const part of [[header], chunksOf(content)]) {
    for (const chunk of part) {
      signer.update(chunk);
      size += chunk.length;
      yield chunk;
    }
  }
  if (size !== content.size) throw badInput("truncated", "the content shrank while it was signed");
  const signature = signer.finish();
  if (signature.length !== type.signatureLength) {
    throw badInput("bad_key", "a DSA key for SU3 must have a subgroup of 160 bits");
  }
  yield signature;
}
