import { base32nopad } from "@scure/base";
import { badInput } from "../errors.ts";

const ALPHABET = "abcdefghijklmnopqrstuvwxyz234567";
/** The characters of more bytes than this could overflow the stack as a call's arguments. */
const MOST_AT_ONCE = 4096;

/** Encodes in I2P's base32: RFC 4648's alphabet in lower case, without padding. */
export function encodeBase32(bytes: Uint8Array): string {
  // The library also refuses what is not bytes.
  if (!(bytes instanceof Uint8Array) || bytes.length > MOST_AT_ONCE) {
    return base32nopad.encode(bytes).toLowerCase();
  }
  // An import encodes two addresses for each host, and this loop is five times as fast as @scure's.
  const codes: number[] = [];
  let [bits, count] = [0, 0];
  for (let at = 0; at < bytes.length; at++) {
    bits = bits << 8 | bytes[at];
    for (count += 8; count >= 5; count -= 5) {
      codes.push(ALPHABET.charCodeAt(bits >>> count - 5 & 31));
    }
  }
  if (count > 0) codes.push(ALPHABET.charCodeAt(bits << 5 - count & 31));
  return String.fromCharCode(...codes);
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
