import { join } from "node:path";
import type { AddressBook } from "../../db/address_book.ts";
import type { ExportOptions, ExportReport } from "../../db/lists/export.ts";
import { decodeBase64 } from "../../lib/encoding/base64.ts";
import { fromUtf8, utf8 } from "../../lib/encoding/bytes.ts";
import { refused } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import { fileInfo, listFolder, readSmallFile } from "./input.ts";
import { createFolder, replaceFile, writing } from "./output.ts";
import { destinationFiles } from "./router_folder.ts";

/**
 * Files are named by their content, so they can be added beside the old ones. Replacing
 * addresses.csv then changes the book at one stroke, and what it no longer needs is cleared away.
 */
function fillI2pdFolder(
  book: AddressBook,
  folder: string,
  options: ExportOptions,
  isPrivate: boolean,
): ExportReport {
  const stale = destinationFiles(folder);
  const local = join(folder, "local.csv");
  const pinned = fileInfo(local) ? fromUtf8(readSmallFile(local, LIMITS.feedBytes)) : "";
  const onDestination = (b32: string, destination: string): void => {
    const [parent, bytes] = [join(folder, `b${b32[0]}`), decodeBase64(destination)];
    const path = join(parent, b32.replace(/\.i2p$/, ""));
    stale.delete(b32);
    if (fileInfo(path)?.size === bytes.length) return;
    Deno.mkdirSync(parent, { recursive: true });
    Deno.writeFileSync(path, bytes, { mode: isPrivate ? 0o600 : undefined });
  };
  const report = replaceFile(
    join(folder, "addresses.csv"),
    isPrivate,
    (write) => book.export((text) => write(utf8(text)), { ...options, onDestination }),
  );
  for (const [b32, path] of stale) if (!pinned.includes(b32.slice(0, 52))) Deno.removeSync(path);
  return report;
}

/** Exports to a file, or for `i2pd` to an `addressbook` folder. The old one is replaced at one stroke. */
export function exportPath(
  book: AddressBook,
  path: string,
  options: ExportOptions = {},
): ExportReport {
  const isPrivate = options.all === true || options.book === "private";
  const old = fileInfo(path);
  if (options.format !== "i2pd") {
    if (
      old?.isFile && fileInfo(book.path) && Deno.realPathSync(path) === Deno.realPathSync(book.path)
    ) {
      throw refused("file_exists", `${path} is the book itself`);
    }
    return replaceFile(
      path,
      isPrivate,
      (write) => book.export((text) => write(utf8(text)), options),
    );
  }
  const names = old?.isDirectory ? listFolder(path).map((entry) => entry.name) : [];
  if (names.length === 0) {
    return createFolder(
      path,
      isPrivate ? 0o700 : 0o777,
      (folder) => fillI2pdFolder(book, folder, options, isPrivate),
    );
  }
  if (!names.some((name) => /^(addresses\.csv|local\.csv|etags|b[a-z2-7])$/.test(name))) {
    throw refused(
      "file_exists",
      `${path} has other files in it: give i2pd's addressbook folder, or a new one`,
    );
  }
  return writing(path, () => fillI2pdFolder(book, path, options, isPrivate));
}
