import { join } from "node:path";
import { utf8 } from "../../lib/encoding/bytes.ts";
import type { NewsRevocation } from "../../lib/updates/news.ts";
import { Trust, type TrustFile } from "../../lib/updates/trust.ts";
import { fileInfo, listFolder, readSmallFile } from "./input.ts";
import { makeFolder, replaceFile, writing } from "./output.ts";

/** Reads a router's `certificates` folder: `router/`, `reseed/` and so on, and `revocations/`. */
export function loadTrust(path: string): Trust {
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
