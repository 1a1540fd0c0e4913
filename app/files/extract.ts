import { dirname, join } from "node:path";
import { writeAll } from "../../lib/encoding/bytes.ts";
import type { ByteSource } from "../../lib/encoding/chunks.ts";
import { badInput, quote } from "../../lib/errors.ts";
import { FILE_TYPES } from "../../lib/updates/su3_header.ts";
import {
  type UpdateOptions,
  type UpdateReport,
  verifyUpdate,
} from "../../lib/updates/update_report.ts";
import { readZip, safePathParts } from "../../lib/updates/zip.ts";
import { fileInfo, fileSource, openUpdate } from "./input.ts";
import { createFile, createFolder, fileExists, makeFolder, withPartial } from "./output.ts";

function unzip(zip: ByteSource, folder: string): void {
  for (const entry of readZip(zip)) {
    const path = join(folder, ...safePathParts(entry.name));
    const isFolder = entry.name.endsWith("/");
    if (!isFolder && fileInfo(path)) {
      throw badInput("bad_zip", `${quote(entry.name)} is in the zip twice`);
    }
    makeFolder(isFolder ? path : dirname(path));
    if (isFolder) continue;
    // Each entry becomes a plain file, even if the zip says that it is a symbolic link.
    createFile(path, 0o666, (write) => {
      for (const chunk of entry.chunks()) write(chunk);
    }, false);
  }
}

/**
 * Writes an update's content to `target`, which must be new, only if the file verifies. A zip
 * becomes a folder unless `raw` is set. The content is copied while it is verified, so a file that
 * changes meanwhile cannot slip other bytes in.
 */
export function extractUpdate(
  path: string,
  target: string,
  options: UpdateOptions & { readonly raw?: boolean },
): UpdateReport {
  using input = openUpdate(path);
  return withPartial(target, (partial) => {
    using spool = Deno.openSync(partial, { createNew: true, read: true, write: true });
    const report = verifyUpdate(input, { ...options, onContent: (data) => writeAll(spool, data) });
    if (!report.valid) return report;
    if (FILE_TYPES[report.fileType!] === "zip" && !options.raw) {
      const zip = fileSource(partial, spool, report.contentLength!);
      createFolder(target, 0o777, (folder) => unzip(zip, folder));
    } else {
      if (fileInfo(target)) throw fileExists(target);
      spool.syncSync();
      Deno.renameSync(partial, target);
    }
    return report;
  });
}
