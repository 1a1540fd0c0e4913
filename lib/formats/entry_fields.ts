/** An entry given as named text fields, as CSV rows and JSON records have it. */
import { type Address, parseAddress } from "../address/address.ts";
import { parseHostName } from "../address/host_name.ts";
import { parseBook } from "../books.ts";
import { sha256 } from "../crypto/hash.ts";
import { equalBytes } from "../encoding/bytes.ts";
import { badInput } from "../errors.ts";
import { type Destination, holdsKey } from "../structures/destination.ts";
import { parseTime } from "../time.ts";
import { type EntryItem, parseNote } from "./list_item.ts";

export type Fields = (field: string) => string | undefined;

/** The fullest comes first. */
export const ADDRESS_FIELDS = ["destination", "b32", "b33"];

/** Whether the destination is one that the address stands for. */
export function standsFor(address: Address, destination: Destination): boolean {
  if (address.kind === "b33") return holdsKey(destination, address.b33);
  return address.kind === "b32"
    ? equalBytes(address.hash, sha256(destination.bytes))
    : equalBytes(address.destination.bytes, destination.bytes);
}

/**
 * `given` names the field that the entry was made from. Without it the fullest one is taken,
 * since an ordinary Ed25519 destination has a b33 too.
 */
export function readEntryFields(get: Fields): EntryItem {
  const filled = (field: string): string | undefined => get(field)?.trim() || undefined;
  const given = filled("given")?.toLowerCase() ??
    (get("encrypted") === "true" ? "b33" : ADDRESS_FIELDS.find(filled));
  const text = given && ADDRESS_FIELDS.includes(given) && filled(given);
  if (!text) throw badInput("bad_address", "the entry has no destination, b32 or b33");

  const address = parseAddress(text);
  const other = filled(given === "destination" ? "b32" : "destination");
  const [full, short] = given === "destination"
    ? [address, other && parseAddress(other)]
    : [other && parseAddress(other), address];
  let known;
  if (full && short && full.kind === "destination") {
    if (!standsFor(short, full.destination)) {
      throw badInput("address_mismatch", "the entry's destination is not that of its b32 or b33");
    }
    if (full !== address) {
      // Private unless the file says otherwise: it may be an export with private names.
      known = { destination: full.destination, veiled: get("veiled") !== "false" };
    }
  }
  const [name, book, added, modified] = ["name", "book", "added", "modified"].map(filled);
  return {
    type: "entry",
    rules: "several",
    name: name ? parseHostName(name) : null,
    address,
    known,
    book: book ? parseBook(book) : undefined,
    note: parseNote(get("note")),
    source: parseNote(filled("source")),
    added: added ? parseTime(added) : undefined,
    modified: modified ? parseTime(modified) : undefined,
    pinned: get("pinned") === "true",
  };
}
