import { basename, resolve } from "node:path";
import type { AddressBook, ImportOptions, ImportReport } from "../../db/mod.ts";
import { chunksOf } from "../../lib/encoding/chunks.ts";
import { refused } from "../../lib/errors.ts";
import { readFeed, readList } from "../../lib/formats/list.ts";
import { LIMITS } from "../../lib/limits.ts";
import { verifiedContent } from "../../lib/updates/su3.ts";
import { isSu3 } from "../../lib/updates/su3_header.ts";
import type { Trust } from "../../lib/updates/trust.ts";
import { fileInfo, openInput } from "./input.ts";
import { bookOfFile, readRouterFolder, withDestinationFiles } from "./router_folder.ts";

export interface ImportPathOptions extends ImportOptions {
  /** With `trust`, the file must be an SU3 signed by a certificate in its `addressbook` folder. */
  readonly trust?: Trust;
  /** The time at which that signer's certificate must be valid. Now by default. */
  readonly at?: number;
  /** @deprecated It makes no difference: every list is read on one thread. */
  readonly parallel?: boolean;
}

/** Imports a file, a router's data folder, or standard input for `-`. */
export function importPath(
  book: AddressBook,
  path: string,
  options: ImportPathOptions = {},
): ImportReport {
  const { trust, at = Date.now() } = options;
  const name = path === "-" ? "standard input" : basename(resolve(path));
  const named = { ...options, source: options.source ?? name };
  if (path !== "-" && fileInfo(path)?.isDirectory && !trust) {
    return book.importLists(readRouterFolder(path), named);
  }
  using input = openInput(path);
  if (!trust) {
    const list = withDestinationFiles(readList(chunksOf(input), name), path);
    return book.importLists([{ list, book: options.book ? undefined : bookOfFile(name) }], named);
  }
  if (!isSu3(input.read(0, 8))) throw refused("not_signed", `${path} is not a signed (SU3) list`);
  const [{ signer }, content] = verifiedContent(chunksOf(input), {
    trust,
    at,
    expect: "addressbook",
  }, LIMITS.feedBytes);
  return book.importLists([{ list: readFeed(chunksOf(content)) }], {
    ...options,
    source: signer,
  });
}
