import { basename, dirname, join, resolve } from "node:path";
import { utf8 } from "../../lib/encoding/bytes.ts";
import { badInput } from "../../lib/errors.ts";
import type { NewsRevocation } from "../../lib/updates/news.ts";
import { CONTENT_TYPES } from "../../lib/updates/su3_header.ts";
import { Trust, type TrustFile } from "../../lib/updates/trust.ts";
import { fileInfo, listFolder, readSmallFile } from "./input.ts";
import { makeFolder, replaceFile, writing } from "./output.ts";

function hasPurposeFolder(path: string): boolean {
  return CONTENT_TYPES.some((purpose) => fileInfo(join(path, purpose))?.isDirectory);
}

/** Says which folder to give, for a path that is too deep, too high, or somewhere else. */
function wrongLevel(path: string, isFile: boolean): string {
  const folder = isFile ? dirname(path) : path;
  const name = basename(resolve(folder));
  const isInside = [...CONTENT_TYPES, "revocations"].includes(name);
  const meant = [join(folder, isInside ? ".." : "."), join(folder, "certificates")]
    .find(hasPurposeFolder);
  const advice = meant
    ? `give --certs ${meant}`
    : "put the certificate in the subfolder for what it signs, and give the folder above that";
  return `--certs ${path} ${isFile ? "is a file, and " : ""}has none of the expected subfolders ` +
    `(${CONTENT_TYPES.join(", ")}): ${advice}`;
}

/** Reads a router's `certificates` folder: `router/`, `reseed/` and so on, and `revocations/`. */
export function loadTrust(path: string): Trust {
  if (fileInfo(path)?.isFile) throw badInput("unreadable_file", wrongLevel(path, true));
  const folders = listFolder(path).map(({ name }) => name)
    .filter((name) => fileInfo(join(path, name))?.isDirectory);
  return new Trust(
    [".", ...folders].flatMap((folder) =>
      listFolder(join(path, folder))
        .filter(({ name }) => /^[^.].*\.(crt|pem|cer|crl)$/i.test(name))
        .map(({ name }): TrustFile => ({
          folder,
          name,
          bytes: readSmallFile(join(path, folder, name)),
        }))
    ),
    hasPurposeFolder(path) ? undefined : wrongLevel(path, false),
  );
}

/** Saves a revocation list where {@link loadTrust} finds it, and gives its path. */
export function saveRevocation(path: string, revocation: NewsRevocation): string {
  const folder = join(path, "revocations");
  const file = join(folder, `revocation-${revocation.sha256.slice(0, 16)}.crl`);
  writing(folder, () => makeFolder(folder));
  replaceFile(file, "open", (write) => write(utf8(revocation.pem)));
  return file;
}
