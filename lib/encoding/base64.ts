import { badInput, type I2pError } from "../errors.ts";

const STRICT = { alphabet: "base64url", lastChunkHandling: "strict" } as const;

/**
 * Encodes in I2P's base64, which has `-` and `~` in place of `+` and `/`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * assert.equal(encodeBase64(new Uint8Array([0xfb, 0xff])), "-~8=");
 * ```
 */
export function encodeBase64(bytes: Uint8Array): string {
  return bytes.toBase64({ alphabet: "base64url" }).replaceAll("_", "~");
}

/** Decodes I2P's base64 strictly: padded, with no spaces and no spare bits set. */
export function decodeBase64(text: string): Uint8Array {
  try {
    const bytes = Uint8Array.fromBase64(text.replaceAll("~", "_"), STRICT);
    // The runtime lets spaces pass, but they would make the text longer than its bytes call for.
    if (text.length === Math.ceil(bytes.length / 3) * 4 && !text.includes("_")) return bytes;
  } catch {
    // The runtime's message does not name the cause.
  }
  throw explain(text);
}

/** Decodes base64 as people paste it: wrapped, with its padding short or percent-encoded. */
export function decodePastedBase64(text: string): Uint8Array {
  const bare = text.replace(/\s+/g, "").replace(/%7e/gi, "~").replace(/(=|%3d){1,2}$/i, "");
  return decodeBase64(bare.padEnd(Math.ceil(bare.length / 4) * 4, "="));
}

function explain(text: string): I2pError {
  const stray = /[^A-Za-z0-9~=-]|=(?=[^=])/.exec(text);
  let cause = "it is cut short or wrongly padded";
  if (stray) {
    cause = `character ${stray.index + 1} is ${JSON.stringify(stray[0])}`;
    if ("+/".includes(stray[0])) cause += ' (I2P writes "-" for "+" and "~" for "/")';
  }
  return badInput("bad_base64", `not I2P base64: ${cause}`);
}
