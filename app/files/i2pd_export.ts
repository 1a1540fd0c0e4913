/** Merges the book into i2pd's `addressbook` folder, which loses only what the user has removed. */
import { dirname, join } from "node:path";
import type { AddressBook, ExportOptions, ExportReport } from "../../db/mod.ts";
import { B32_SUFFIX } from "../../lib/address/b32.ts";
import { decodeBase64 } from "../../lib/encoding/base64.ts";
import { fromUtf8, utf8 } from "../../lib/encoding/bytes.ts";
import { attempt, refused } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import {
  ADDRESSES,
  destinationFiles,
  destinationPath,
  LOCAL_ADDRESSES,
  markOf,
  PRIVATE_MARKS,
  readPrivateMarks,
} from "./i2pd_folder.ts";
import { fileInfo, listFolder, readSmallFile } from "./input.ts";
import { createFile, createFolder, makeFolder, replaceFile, writing } from "./output.ts";

/** What became of the folder's names that are not in the export. */
export interface MergeReport {
  readonly kept: number;
  readonly dropped: number;
  /** The first thousand of the dropped names. */
  readonly droppedNames: readonly string[];
}

interface Options extends ExportOptions {
  readonly prune?: boolean;
  readonly isPrivate: boolean;
}

interface Row {
  readonly name: string;
  /** A b32 or b33, with its suffix. */
  readonly address: string;
  /** The row's line in the file, so that a kept row is written back unchanged. */
  readonly text: string;
}

/** Reads rows as loosely as i2pd does, so that a name which our own rules refuse is still kept. */
function parseRows(text: string): Row[] {
  return text.split("\n").filter((line) => line.includes(",")).map((line) => {
    const [name, address] = line.toLowerCase().split(",").map((cell) => cell.trim());
    return { name, address: address.replace(B32_SUFFIX, "") + B32_SUFFIX, text: line };
  });
}

function readRows(path: string): Row[] {
  return fileInfo(path) ? parseRows(fromUtf8(readSmallFile(path, LIMITS.feedBytes))) : [];
}

/**
 * A destination's file is named after its hash, so an existing file of the right size is left
 * alone.
 */
function writeDestination(path: string, bytes: Uint8Array, mode: number): void {
  const old = fileInfo(path);
  if (old?.size === bytes.length) return;
  if (old) return replaceFile(path, "open", (write) => write(bytes));
  createFile(path, mode, (write) => write(bytes), false);
}

/**
 * Writes {@link PRIVATE_MARKS}: the `fresh` marks of this export's private rows and destinations,
 * and the old marks whose row or private destination is still in the folder.
 */
function writeMarks(
  book: AddressBook,
  folder: string,
  fresh: Set<string>,
  kept: readonly Row[],
): void {
  const path = join(folder, PRIVATE_MARKS);
  const old = readPrivateMarks(folder);
  const isStillPrivate = (mark: string): boolean =>
    mark.endsWith(B32_SUFFIX) && fileInfo(destinationPath(folder, mark)) !== null &&
    !isPublicDestination(book, mark);
  const marks = [
    ...fresh,
    ...kept.map(({ name, address }) => markOf(name, address)).filter((mark) => old.has(mark)),
    ...[...old.difference(fresh)].filter(isStillPrivate),
  ];
  if (marks.length > 0) {
    replaceFile(path, "private if new", (write) => write(utf8(`${marks.join("\n")}\n`)));
  } else if (old.size > 0) Deno.removeSync(path);
}

function isPublicDestination(book: AddressBook, b32: string): boolean {
  return Boolean(book.publicView.lookup(b32).matches[0]?.destination);
}

/**
 * Writes the new destination files first, then replaces addresses.csv atomically, and only then
 * removes unused files. So an interrupted export leaves the router a whole book.
 */
function merge(book: AddressBook, folder: string, options: Options): ExportReport & MergeReport {
  const { isPrivate, prune = false } = options;
  const old = readRows(join(folder, ADDRESSES));
  const marks = new Set<string>();
  const madeFolders = new Set<string>();
  const pieces: string[] = [];
  const report = book.export((text) => pieces.push(text), {
    ...options,
    onDestination(b32, destination) {
      const isHidden = isPrivate && !isPublicDestination(book, b32);
      if (isHidden) marks.add(b32);
      const path = destinationPath(folder, b32);
      if (!madeFolders.has(dirname(path))) makeFolder(dirname(path));
      madeFolders.add(dirname(path));
      writeDestination(path, decodeBase64(destination), isHidden ? 0o600 : 0o666);
    },
  });
  const exported = parseRows(pieces.join(""));
  const names = new Set(exported.map(({ name }) => name));
  const privateNames = new Set(
    isPrivate ? [...book.list({ book: "private" })].map(({ name }) => name) : [],
  );
  const hasPrivate = (options.book ?? "private") === "private";
  for (const { name, address } of exported) {
    if (hasPrivate && privateNames.has(name)) marks.add(markOf(name, address));
  }

  const { kept = [], dropped = [] } = Object.groupBy(
    old.filter(({ name }) => !names.has(name)),
    ({ name, address }) =>
      prune || attempt(() => book.wasRemoved(name, address)) === true ? "dropped" : "kept",
  );
  writeMarks(book, folder, marks, kept);
  replaceFile(join(folder, ADDRESSES), isPrivate ? "private if new" : "open", (write) => {
    for (const text of [...pieces, kept.map((row) => `${row.text}\n`).join("")]) write(utf8(text));
  });

  const rows = [...exported, ...kept, ...readRows(join(folder, LOCAL_ADDRESSES))];
  const needed = new Set(rows.map(({ address }) => address));
  const freed = new Set(old.map(({ address }) => address));
  for (const [b32, path] of destinationFiles(folder)) {
    // A file that no row has named is the router's cache, and stays unless the user prunes.
    if (!needed.has(b32) && (prune || freed.has(b32))) Deno.removeSync(path);
  }
  // Written a second time, to drop the marks of the destination files that were just removed.
  writeMarks(book, folder, marks, kept);
  const droppedNames = dropped.slice(0, LIMITS.problems).map(({ name }) => name);
  return { ...report, kept: kept.length, dropped: dropped.length, droppedNames };
}

export function exportI2pdFolder(
  book: AddressBook,
  path: string,
  options: Options,
): ExportReport & MergeReport {
  const names = fileInfo(path)?.isDirectory ? listFolder(path).map((entry) => entry.name) : [];
  if (names.length === 0) {
    return createFolder(
      path,
      options.isPrivate ? 0o700 : 0o777,
      (folder) => merge(book, folder, options),
    );
  }
  if (!names.some((name) => /^(addresses\.csv|local\.csv|etags|b[a-z2-7])$/.test(name))) {
    throw refused(
      "file_exists",
      `${path} has other files in it: give i2pd's addressbook folder, or a new one`,
    );
  }
  return writing(path, () => merge(book, path, options));
}
