/** A key file or another structure that was saved as text. */
import { decodePastedBase64 } from "../encoding/base64.ts";
import { equalBytes, startsWith } from "../encoding/bytes.ts";
import { attempt, badInput, I2pError } from "../errors.ts";
import { decodeDestination } from "./destination.ts";
import { decodeKeyFile } from "./key_file.ts";

/** Base64 of a destination's two keys, which is the same whatever follows them. */
const KEYS_CHARS = 512;

/** SAM's answers to DEST GENERATE and to SESSION CREATE, saved whole. */
const SAM_REPLY = /^(?:DEST REPLY .*?\bPRIV|SESSION STATUS .*?\bDESTINATION)=(\S+)/m;

/** Also takes the standard alphabet, which the `base64` command writes. */
function decode(text: string): Uint8Array {
  const isStandard = !/[~-]/.test(text);
  return decodePastedBase64(isStandard ? text.replaceAll("+", "-").replaceAll("/", "~") : text);
}

function mismatch(): I2pError {
  return badInput("key_mismatch", "the key file's first line is not the destination of its key");
}

/**
 * Decodes base64, wrapped or not, between blank lines and `#` comments. Of the form that Go
 * programs write, a destination and then the key file that starts with it, it gives the key file.
 */
export function decodeBase64File(text: string): Uint8Array {
  const lines = (SAM_REPLY.exec(text)?.[1] ?? text).split(/[\r\n]+/)
    .map((line) => line.replace(/\s+|\p{Cf}/gu, "").replace(/^(["'])(.*)\1$/, "$2"))
    .filter((line) => line !== "" && line[0] !== "#");
  const joined = lines.join("");

  const repeat = joined.indexOf(joined.slice(0, KEYS_CHARS), KEYS_CHARS);
  if (repeat > 0 && joined.length > 2 * repeat) {
    const pair = attempt(() => [decode(joined.slice(0, repeat)), decode(joined.slice(repeat))]);
    if (!(pair instanceof I2pError) && startsWith(pair[1], pair[0])) return pair[1];
  }
  if (lines.length === 2) {
    const first = attempt(() => decodeDestination(decode(lines[0])));
    const second = attempt(() => decodeKeyFile(decode(lines[1])).destination);
    const isPair = !(first instanceof I2pError || second instanceof I2pError);
    if (isPair && !equalBytes(first.bytes, second.bytes)) throw mismatch();
  }
  return decode(joined);
}
