/** The lists in a router's data folder. */
import { basename, dirname, join } from "node:path";
import type { ListPart } from "../../db/lists/import.ts";
import { destinationB32, encodeB32 } from "../../lib/address/b32.ts";
import type { Book } from "../../lib/books.ts";
import { chunksOf } from "../../lib/encoding/chunks.ts";
import { attempt, badInput, I2pError } from "../../lib/errors.ts";
import { JAVA_LISTS } from "../../lib/formats/hosts_db.ts";
import { type List, readList } from "../../lib/formats/list.ts";
import type { ListLine } from "../../lib/formats/list_item.ts";
import { decodeDestination, type Destination } from "../../lib/structures/destination.ts";
import { fileInfo, listFolder, openInput, readSmallFile } from "./input.ts";

/** The book that a router keeps in a file of this name, where it is not the router's own. */
export function bookOfFile(name: string): Book | undefined {
  const book = name === "local.csv" ? "local" : JAVA_LISTS.get(name);
  return book === "router" ? undefined : book;
}

/** The paths of i2pd's destination files, by their b32. */
export function destinationFiles(folder: string): Map<string, string> {
  const files = new Map<string, string>();
  for (const { name } of listFolder(folder).filter((entry) => /^b[a-z2-7]$/.test(entry.name))) {
    if (!fileInfo(join(folder, name))?.isDirectory) continue;
    for (const file of listFolder(join(folder, name))) {
      if (/^[a-z2-7]{52}\.b32$/.test(file.name)) {
        files.set(`${file.name}.i2p`, join(folder, name, file.name));
      }
    }
  }
  return files;
}

function readDestinationFile(b32: string, path: string): Destination | I2pError {
  const destination = attempt(() => decodeDestination(readSmallFile(path)));
  if (!(destination instanceof I2pError) && destinationB32(destination) === b32) return destination;
  const cause = destination instanceof I2pError
    ? destination.message
    : "it holds another destination";
  return badInput("bad_destination_file", `${basename(path)} is not used: ${cause}`);
}

/** i2pd's folder has rows without files, and files without rows. */
class I2pdFiles {
  readonly #files: Map<string, string>;
  readonly #used = new Set<string>();

  constructor(folder: string) {
    this.#files = destinationFiles(folder);
  }

  *complete(lines: Iterable<ListLine>): Iterable<ListLine> {
    for (const { line, item } of lines) {
      if (item instanceof I2pError || item.type !== "entry" || item.address.kind !== "b32") {
        yield { line, item };
        continue;
      }
      const b32 = encodeB32(item.address.hash);
      const path = this.#files.get(b32);
      const destination = path ? readDestinationFile(b32, path) : null;
      this.#used.add(b32);
      if (destination instanceof I2pError) {
        yield { line, item: { type: "warning", ...destination.toJSON() } };
      }
      const isWhole = destination && !(destination instanceof I2pError);
      yield {
        line,
        item: isWhole ? { ...item, address: { kind: "destination", destination } } : item,
      };
    }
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

/** A list, whose rows get their destinations from the files beside it if it is i2pd's. */
export function withDestinationFiles(list: List, path: string): List {
  if (list.format !== "i2pd" || !fileInfo(path)?.isFile) return list;
  return { ...list, lines: new I2pdFiles(dirname(path)).complete(list.lines) };
}

export function* readRouterFolder(folder: string): Iterable<ListPart> {
  listFolder(folder);
  const has = (file: string): boolean => fileInfo(join(folder, file))?.isFile ?? false;
  const inner = fileInfo(join(folder, "addressbook"))?.isDirectory ? "addressbook" : "";
  const csvFiles = ["addresses.csv", "local.csv"].map((name) => join(inner, name)).filter(has);
  // Once a router has a book of its own, its hosts.txt is only the list that it started from.
  const books = has("hostsdb.blockfile")
    ? ["hostsdb.blockfile"]
    : csvFiles.length > 0
    ? []
    : JAVA_LISTS.keys();
  const files = [...books, ...csvFiles, "router.blindcache.dat", join(inner, "subscriptions.txt")]
    .filter(has);
  if (files.length === 0) {
    throw badInput(
      "not_a_router_folder",
      `${folder} holds no router's book: there is no hostsdb.blockfile or addressbook/addresses.csv`,
    );
  }
  const i2pd = csvFiles.length > 0 ? new I2pdFiles(join(folder, inner)) : null;
  for (const file of files) {
    using input = openInput(join(folder, file));
    const list = attempt(() => readList(chunksOf(input)));
    if (list instanceof I2pError) {
      throw new I2pError(list.kind, list.code, `${file}: ${list.message}`);
    }
    const lines = i2pd && csvFiles.includes(file) ? i2pd.complete(list.lines) : list.lines;
    yield { list: { ...list, lines }, file, book: bookOfFile(basename(file)) };
  }
  if (i2pd) yield { list: { format: "i2pd", lines: i2pd.unused() }, file: join(inner, "b?") };
}
