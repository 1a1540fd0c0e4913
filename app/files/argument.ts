/** An argument that is an address, or names a file that holds one. */
import { MIN_DESTINATION_CHARS } from "../../lib/address/address.ts";
import { decodeText } from "../../lib/encoding/text.ts";
import { namesFile, readSmallFile } from "./input.ts";

/** The argument's own text, or the file's. A binary file, or a key file in any form, gives its bytes. */
export async function readArgument(argument: string): Promise<string | Uint8Array> {
  if (!namesFile(argument)) return argument;
  const bytes = readSmallFile(argument);
  const text = decodeText(bytes);
  if (text === null) return bytes;
  if (text.length < MIN_DESTINATION_CHARS) return text;
  // Imported only when it is needed, as it loads the elliptic-curve code.
  const { isKeyFileText } = await import("../../lib/structures/address_file.ts");
  return isKeyFileText(text) ? bytes : text;
}
