/**
 * Warnings for the side effects of `undo` and `revert`: a private name or site becomes public, or a
 * name loses its secret or client key.
 */
import { plainB33 } from "../../lib/address/b33.ts";
import { keepsCredentials, NO_CREDENTIALS } from "../../lib/address/credentials.ts";
import { someOf } from "../../lib/encoding/text.ts";
import type { ErrorReport } from "../../lib/errors.ts";
import { Exposure } from "../read/exposure.ts";
import type { Connection } from "../store/connection.ts";
import { allMappings, findMapping, namesOfSite } from "../store/mappings.ts";
import { privateNames } from "../store/private_names.ts";

function watchPrivateNames(db: Connection): () => string[] {
  const hidden = privateNames(db);
  if (hidden.length === 0) return () => [];
  const before = Exposure.of(db);
  return () => {
    const after = Exposure.of(db);
    const isNew = (shows: (exposure: Exposure) => boolean) => shows(after) && !shows(before);
    return hidden.filter((one) =>
      isNew(({ names }) => names.has(one.name)) || isNew((shown) => shown.hasEntry(one)) ||
      isNew(({ sites }) => sites.has(one)) ||
      isNew(({ destinations }) => destinations.has(one.b32))
    ).map(({ name }) => name);
  };
}

function watchCredentials(db: Connection): () => string[] {
  const before = allMappings(db).map((site) => ({ site, names: new Set(namesOfSite(db, site)) }));
  return () =>
    before.flatMap(({ site, names }) => {
      if (keepsCredentials(findMapping(db, plainB33(site.b33)) ?? NO_CREDENTIALS, site)) return [];
      return namesOfSite(db, site).filter((name) => names.has(name));
    });
}

function warningOf(code: string, words: string, names: readonly string[]): ErrorReport[] {
  return names.length > 0 ? [{ code, message: `${words} ${someOf([...new Set(names)])}` }] : [];
}

/**
 * Call this before the change. After the change, call the function that it returns to get the
 * warnings.
 */
export function watchSideEffects(db: Connection): () => ErrorReport[] {
  const [published, lostCredentials] = [watchPrivateNames(db), watchCredentials(db)];
  return () => [
    ...warningOf(
      "made_public",
      "visitors can now see the name or site of the private",
      published(),
    ),
    ...warningOf(
      "credentials_removed",
      "the book no longer has the same secret or key for",
      lostCredentials(),
    ),
  ];
}
