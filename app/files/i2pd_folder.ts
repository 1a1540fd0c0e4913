/** What reading and writing i2pd's `addressbook` folder share. */
import { join } from "node:path";
import { b32Label } from "../../lib/address/b32.ts";
import { fromUtf8 } from "../../lib/encoding/bytes.ts";
import { LIMITS } from "../../lib/limits.ts";
import { fileInfo, listFolder, readSmallFile } from "./input.ts";

export const ADDRESSES = "addresses.csv";
export const LOCAL_ADDRESSES = "local.csv";

/**
 * Our own file, which i2pd leaves alone. It has the rows of addresses.csv that are private, and
 * the b32 of each destination that is, so that no import makes them public.
 */
export const PRIVATE_MARKS = "i2pbook-private.txt";

/**
 * A row's line in {@link PRIVATE_MARKS}. It is built from the name and address, and not copied from
 * the row, as i2pd on Windows rewrites rows with CR LF.
 */
export function markOf(name: string, address: string): string {
  return `${name},${b32Label(address)}`;
}

export function readPrivateMarks(folder: string): Set<string> {
  const path = join(folder, PRIVATE_MARKS);
  if (!fileInfo(path)) return new Set();
  return new Set(fromUtf8(readSmallFile(path, LIMITS.feedBytes)).split(/\s+/).filter(Boolean));
}

export function destinationPath(folder: string, b32: string): string {
  return join(folder, `b${b32[0]}`, b32.replace(/\.i2p$/, ""));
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
