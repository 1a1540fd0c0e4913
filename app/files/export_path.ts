import type { AddressBook, ExportOptions, ExportReport } from "../../db/mod.ts";
import { utf8 } from "../../lib/encoding/bytes.ts";
import { badInput, refused } from "../../lib/errors.ts";
import { exportI2pdFolder, type MergeReport } from "./i2pd_export.ts";
import { fileInfo } from "./input.ts";
import { replaceFile } from "./output.ts";

export interface ExportPathOptions extends ExportOptions {
  /** For `i2pd`: drops every name of the folder that is not in the export. */
  readonly prune?: boolean;
}

/** The fields of `MergeReport` are set only for the format `i2pd`. */
export interface ExportPathReport extends ExportReport, Partial<MergeReport> {}

/**
 * Replaces a file atomically, or for the format `i2pd` merges the book into an `addressbook`
 * folder.
 */
export function exportPath(
  book: AddressBook,
  path: string,
  options: ExportPathOptions = {},
): ExportPathReport {
  const isPrivate = options.all === true || options.book === "private";
  const old = fileInfo(path);
  // A mistyped --db gives an empty book, whose export must not replace the user's file or folder.
  if (!book.exists && (options.format === "i2pd" || old?.isFile)) {
    throw refused("no_book", `there is no book at ${book.path}, so ${path} is left as it is`);
  }
  if (options.format === "i2pd") return exportI2pdFolder(book, path, { ...options, isPrivate });
  if (options.prune) throw badInput("bad_usage", "only an export to i2pd's folder can prune");
  if (
    old?.isFile && fileInfo(book.path) && Deno.realPathSync(path) === Deno.realPathSync(book.path)
  ) {
    throw refused("file_exists", `${path} is the book itself`);
  }
  return replaceFile(
    path,
    isPrivate ? "private" : "open",
    (write) => book.export((text) => write(utf8(text)), options),
  );
}
