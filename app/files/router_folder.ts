/** The lists in a router's data folder. */
import { basename, dirname, join } from "node:path";
import type { ListPart } from "../../db/mod.ts";
import { destinationB32, encodeB32 } from "../../lib/address/b32.ts";
import { labelOf, siteOf } from "../../lib/address/site.ts";
import type { Book } from "../../lib/books.ts";
import { decodePastedBase64 } from "../../lib/encoding/base64.ts";
import { chunksOf } from "../../lib/encoding/chunks.ts";
import { decodeText, readText } from "../../lib/encoding/text.ts";
import { attempt, badInput, type ErrorReport, I2pError, reworded } from "../../lib/errors.ts";
import { bookOfJavaList, JAVA_LISTS } from "../../lib/formats/book_marks.ts";
import { readList } from "../../lib/formats/list.ts";
import type { EntryItem, List, ListLine } from "../../lib/formats/list_item.ts";
import { readI2pdConfFeeds } from "../../lib/formats/subscriptions.ts";
import { decodeDestination, type Destination } from "../../lib/structures/destination.ts";
import {
  ADDRESSES,
  destinationFiles,
  LOCAL_ADDRESSES,
  markOf,
  readPrivateMarks,
} from "./i2pd_folder.ts";
import { fileInfo, listFolder, openInput, readSmallFile } from "./input.ts";

/**
 * The book that a router's file of this name belongs in, such as `local` for local.csv. Undefined
 * for a file of the router's general names.
 */
export function bookOfFile(name: string): Book | undefined {
  return name === LOCAL_ADDRESSES ? "local" : bookOfJavaList(name);
}

/**
 * Reads a row's destination from its file. Gives an error unless the destination has the row's
 * `b32`.
 */
function readDestinationFile(
  b32: string,
  path: string,
  decode: (bytes: Uint8Array) => Destination = decodeDestination,
): Destination | I2pError {
  const destination = attempt(() => decode(readSmallFile(path)));
  if (!(destination instanceof I2pError) && destinationB32(destination) === b32) return destination;
  const cause = destination instanceof I2pError
    ? destination.message
    : "it holds another destination";
  return badInput("bad_destination_file", `${basename(path)} is not used: ${cause}`);
}

function warning(line: number, { code, message }: ErrorReport): ListLine {
  return { line, item: { type: "warning", code, message } };
}

/** Goes through a list's entries, and passes its other lines on. */
function* mapEntries(
  lines: Iterable<ListLine>,
  map: (item: EntryItem, line: number) => Iterable<ListLine>,
): Iterable<ListLine> {
  for (const { line, item } of lines) {
    if (item instanceof I2pError || item.type !== "entry") yield { line, item };
    else yield* map(item, line);
  }
}

/**
 * Puts the `found` destination into the entry. If its file was bad, adds a warning in its place.
 */
function completed(
  item: EntryItem,
  line: number,
  found: Destination | I2pError | null,
): ListLine[] {
  if (found instanceof I2pError) return [warning(line, found), { line, item }];
  return [{
    line,
    item: found ? { ...item, address: { kind: "destination", destination: found } } : item,
  }];
}

/** Joins i2pd's rows with its destination files. A row may have no file, and a file no row. */
class I2pdFiles {
  readonly #files: Map<string, string>;
  readonly #marks: Set<string>;
  readonly #used = new Set<string>();

  constructor(folder: string) {
    this.#files = destinationFiles(folder);
    this.#marks = readPrivateMarks(folder);
  }

  complete(lines: Iterable<ListLine>): Iterable<ListLine> {
    return mapEntries(lines, (given, line) => {
      const address = labelOf(siteOf(given.address));
      const isPrivate = this.#marks.has(markOf(given.name!, address));
      const item: EntryItem = isPrivate ? { ...given, book: "private" } : given;
      const path = this.#files.get(address);
      const destination = path ? readDestinationFile(address, path) : null;
      this.#used.add(address);
      if (
        isPrivate || !this.#marks.has(address) || !destination || destination instanceof I2pError
      ) {
        return completed(item, line, destination);
      }
      return [{ line, item: { ...item, known: { destination, veiled: true } } }];
    });
  }

  *unused(): Iterable<ListLine> {
    let line = 0;
    for (const [b32, path] of this.#files) {
      if (this.#used.has(b32)) continue;
      const destination = readDestinationFile(b32, path);
      yield {
        line: ++line,
        item: destination instanceof I2pError ? destination : {
          type: "entry",
          rules: "book",
          name: null,
          address: { kind: "destination", destination },
        },
      };
    }
  }
}

/** emissary's list of `name=hash`. Each destination is in destinations/NAME.txt, in base64. */
const EMISSARY_ADDRESSES = "addresses";

function withEmissaryFiles(lines: Iterable<ListLine>, folder: string): Iterable<ListLine> {
  const decode = (bytes: Uint8Array) =>
    decodeDestination(decodePastedBase64(decodeText(bytes) ?? ""));
  return mapEntries(lines, (item, line) => {
    const path = join(folder, "destinations", `${item.name}.txt`);
    const destination = item.address.kind === "b32" && fileInfo(path)?.isFile
      ? readDestinationFile(encodeB32(item.address.hash), path, decode)
      : null;
    return completed({ ...item, rules: "book" }, line, destination);
  });
}

/**
 * If the list is i2pd's or emissary's, fills in its rows' destinations from the files beside it.
 */
export function withDestinationFiles(list: List, path: string): List {
  if (!fileInfo(path)?.isFile) return list;
  if (list.format === "i2pd") {
    return { ...list, lines: new I2pdFiles(dirname(path)).complete(list.lines) };
  }
  if (basename(path) !== EMISSARY_ADDRESSES) return list;
  return { ...list, lines: withEmissaryFiles(list.lines, dirname(path)) };
}

function readTextFile(path: string): string {
  return [...readText([readSmallFile(path)])].join("");
}

/** i2pd reads the feeds in its i2pd.conf only if it has no subscriptions.txt. */
function configuredFeeds(path: string, { areUsed }: { areUsed: boolean }): List {
  const text = attempt(() => readTextFile(path));
  // Often only the router's user may read i2pd.conf. The names can be imported without it.
  if (text instanceof I2pError) return { format: "subscriptions", lines: [warning(1, text)] };
  const lines = readI2pdConfFeeds(text);
  if (areUsed || lines.length === 0) return { format: "subscriptions", lines };
  const message = "these feeds are left out, as i2pd itself goes by its subscriptions.txt";
  return {
    format: "subscriptions",
    lines: [warning(lines[0].line, { code: "feeds_left", message })],
  };
}

export function* readRouterFolder(folder: string): Iterable<ListPart> {
  listFolder(folder);
  const has = (file: string): boolean => fileInfo(join(folder, file))?.isFile ?? false;
  const inner = fileInfo(join(folder, "addressbook"))?.isDirectory ? "addressbook" : "";
  const csvFiles = [ADDRESSES, LOCAL_ADDRESSES].map((name) => join(inner, name)).filter(has);
  const ownBooks = ["hostsdb.blockfile", ...csvFiles, join(inner, EMISSARY_ADDRESSES)].filter(has);
  // Once a router has a book of its own, its hosts.txt is only the list that it started from.
  const books = ownBooks.length > 0 ? ownBooks : JAVA_LISTS.keys();
  const feedFiles = new Set([join(inner, "subscriptions.txt"), "subscriptions.txt"]);
  const files = [...books, "router.blindcache.dat", ...feedFiles].filter(has);
  if (files.length === 0 && !has("i2pd.conf")) {
    throw badInput(
      "not_a_router_folder",
      `${folder} holds no router's book: there is no hostsdb.blockfile, addressbook/addresses.csv ` +
        "or addressbook/addresses",
    );
  }
  const i2pd = csvFiles.length > 0 ? new I2pdFiles(join(folder, inner)) : null;
  for (const file of files) {
    using input = openInput(join(folder, file));
    const list = attempt(() => readList(chunksOf(input), basename(file)));
    if (list instanceof I2pError) {
      throw reworded(list, `${file}: ${list.message}`);
    }
    const whole = i2pd && csvFiles.includes(file)
      ? { ...list, lines: i2pd.complete(list.lines) }
      : withDestinationFiles(list, join(folder, file));
    yield { list: whole, file, book: bookOfFile(basename(file)) };
  }
  if (i2pd) yield { list: { format: "i2pd", lines: i2pd.unused() }, file: join(inner, "b?") };
  if (has("i2pd.conf")) {
    const areUsed = !has("subscriptions.txt");
    yield { list: configuredFeeds(join(folder, "i2pd.conf"), { areUsed }), file: "i2pd.conf" };
  }
}
