/** Java I2P's address book, hostsdb.blockfile. */
import { parseHostName } from "../address/host_name.ts";
import type { Book } from "../books.ts";
import { fromUtf8 } from "../encoding/bytes.ts";
import { type Mapping, mappingValue, readMapping } from "../encoding/mapping.ts";
import { ByteReader } from "../encoding/reader.ts";
import { attempt, badInput, I2pError } from "../errors.ts";
import { readDestination } from "../structures/destination.ts";
import { isTime } from "../time.ts";
import { Blockfile } from "./blockfile.ts";
import { JAVA_LISTS } from "./book_marks.ts";
import { type EntryItem, type ListLine, parseNote } from "./list_item.ts";

/** From database version 4, a value of 255 bytes or more has 0xFF and a two-byte length. */
function readLongValue(reader: ByteReader, field: string): string {
  const length = reader.uint(1, field);
  return fromUtf8(reader.bytes(length === 0xff ? reader.uint(2, field) : length, field));
}

function timeOf(properties: Mapping, key: string): number | undefined {
  const time = Number(mappingValue(properties, key));
  return time > 0 && isTime(time) ? time : undefined;
}

function readEntries(key: string, value: Uint8Array, version: number, book: Book): EntryItem[] {
  const name = parseHostName(key);
  const reader = new ByteReader(value);
  const readOne = (): EntryItem => {
    const properties = readMapping(reader, "properties", version > 3 ? readLongValue : undefined);
    return {
      type: "entry",
      rules: "several",
      name,
      book,
      address: { kind: "destination", destination: readDestination(reader) },
      note: parseNote(mappingValue(properties, "notes")),
      source: parseNote(mappingValue(properties, "s")),
      added: timeOf(properties, "a"),
      modified: timeOf(properties, "m"),
    };
  };
  return version > 3 ? reader.list("destinations", readOne, 1) : [readOne()];
}

/** Reads every list. Damage costs the rest of its list, and is reported. */
export function* readHostsDb(bytes: Uint8Array): Iterable<ListLine> {
  const file = new Blockfile(bytes);
  const infoBytes = new Map(file.table("%%__INFO__%%")).get("info");
  if (!infoBytes) throw badInput("not_a_list", "the blockfile holds no address book");
  const info = readMapping(new ByteReader(infoBytes), "database's details");
  let line = 0;
  for (const list of new Set(mappingValue(info, "lists")?.split(",") ?? JAVA_LISTS.keys())) {
    // An upgrade that was cut off leaves lists of both versions.
    const version = Number(
      mappingValue(info, `listversion_${list}`) ?? mappingValue(info, "version"),
    );
    if (!(version >= 1 && version <= 4)) {
      throw badInput("unsupported_version", `the database has version ${version}, not 1 to 4`);
    }
    const book = JAVA_LISTS.get(list) ?? "router";
    const records = file.table(list)[Symbol.iterator]();
    while (true) {
      const next = attempt(() => records.next());
      if (next instanceof I2pError) yield { line: ++line, item: next };
      if (next instanceof I2pError || next.done) break;
      line++;
      const items = attempt(() => readEntries(next.value[0], next.value[1], version, book));
      for (const item of items instanceof I2pError ? [items] : items) yield { line, item };
    }
  }
}
