import { badInput, quote } from "../errors.ts";
import { ByteReader } from "./reader.ts";
import { ByteWriter } from "./writer.ts";

/** Key and value pairs in the order that they came in, so that writing them changes nothing. */
export type Mapping = readonly (readonly [key: string, value: string])[];

const EQUALS = 0x3d;
const SEMICOLON = 0x3b;

/** Reads a Mapping. `readValue` is for Java's blockfile, whose values may be longer. */
export function readMapping(
  reader: ByteReader,
  field: string,
  readValue: (reader: ByteReader, field: string) => string = (from, name) => from.string(name),
): Mapping {
  const size = reader.uint(2, `size of the ${field}`);
  const end = reader.offset + size;
  const expect = (byte: number): void => {
    if (reader.uint(1, field) === byte) return;
    throw reader.malformed(field, `lacks a "${String.fromCharCode(byte)}"`);
  };
  const pairs: [string, string][] = [];
  while (reader.offset < end) {
    const key = reader.string(`key in the ${field}`);
    expect(EQUALS);
    pairs.push([key, readValue(reader, `value in the ${field}`)]);
    expect(SEMICOLON);
  }
  if (reader.offset > end) throw reader.malformed(field, `runs past its size of ${size} bytes`);
  return pairs;
}

/** Writes the pairs in the order given. A Mapping that is to be signed must be sorted first. */
export function writeMapping(writer: ByteWriter, mapping: Mapping, field: string): void {
  const body = new ByteWriter();
  for (const [key, value] of mapping) {
    body.string(key, `key in the ${field}`).uint(EQUALS, 1, field);
    body.string(value, `value of ${quote(key)}`).uint(SEMICOLON, 1, field);
  }
  writer.sized(body.finish(), 2, field);
}

/** Refuses a repeated key, which no signed Mapping may have. */
export function checkUniqueKeys(mapping: Mapping): Mapping {
  const seen = new Set<string>();
  for (const [key] of mapping) {
    if (seen.has(key)) throw badInput("duplicate_key", `the key ${quote(key)} appears twice`);
    seen.add(key);
  }
  return mapping;
}

/** The order for signing: by UTF-16 code units as Java sorts, which is not UTF-8's byte order. */
export function sortMapping(mapping: Mapping): Mapping {
  return checkUniqueKeys(mapping).toSorted(([a], [b]) => a < b ? -1 : 1);
}

/** Whether the keys are in the order that {@link sortMapping} gives. */
export function isSorted(mapping: Mapping): boolean {
  return mapping.every(([key], at) => at === 0 || mapping[at - 1][0] < key);
}

export function mappingValue(mapping: Mapping, key: string): string | undefined {
  return mapping.find((pair) => pair[0] === key)?.[1];
}
