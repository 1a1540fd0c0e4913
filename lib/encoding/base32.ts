import { base32nopad } from "@scure/base";
import { badInput } from "../errors.ts";

/** Encodes in I2P's base32: RFC 4648's alphabet in lower case, without padding. */
export function encodeBase32(bytes: Uint8Array): string {
  return base32nopad.encode(bytes).toLowerCase();
}

/** Decodes I2P's base32 in either case. Spare bits must be zero. */
export function decodeBase32(text: string): Uint8Array {
  const stray = /[^A-Za-z2-7]/.exec(text);
  if (stray) {
    throw badInput(
      "bad_base32",
      `not base32: character ${stray.index + 1} is ${JSON.stringify(stray[0])}, not a-z or 2-7`,
    );
  }
  try {
    return base32nopad.decode(text.toUpperCase());
  } catch {
    throw badInput("bad_base32", "not base32: its last character is wrong, or one is missing");
  }
}
