/** What taking a step back may do beyond what the user has in mind, and must then say. */
import { plainB33 } from "../../lib/address/b33.ts";
import { someOf } from "../../lib/encoding/text.ts";
import type { ErrorReport } from "../../lib/errors.ts";
import { hasCredentials, namesOfSite } from "../read/credential_users.ts";
import { Exposure } from "../read/exposure.ts";
import type { Connection } from "../store/connection.ts";
import { allMappings, findMapping } from "../store/mappings.ts";
import { type PrivateName, privateNames } from "../store/private_names.ts";

function watchPrivateNames(db: Connection): () => string[] {
  const shown = new Exposure(db);
  const shownOf = (one: PrivateName): boolean[] => [
    shown.hasEntry(one.name, one),
    shown.hasSite(one),
    shown.hasDestination(one),
  ];
  const before = privateNames(db).map((one) => ({ one, was: shownOf(one) }));
  return () =>
    before.filter(({ one, was }) => shownOf(one).some((isShown, at) => isShown && !was[at]))
      .map(({ one }) => one.name);
}

function watchCredentials(db: Connection): () => string[] {
  const before = allMappings(db).filter(hasCredentials)
    .map((site) => ({ site, names: namesOfSite(db, site) }));
  return () =>
    before.flatMap(({ site, names }) => {
      const now = findMapping(db, plainB33(site.b33));
      const hasLost = site.secret && !now?.secret || site.clientKey && !now?.clientKey;
      return hasLost ? namesOfSite(db, site).filter((name) => names.includes(name)) : [];
    });
}

/** Call it before the change, and what it gives afterwards. */
export function watchSideEffects(db: Connection): () => ErrorReport[] {
  const [published, bereft] = [watchPrivateNames(db), watchCredentials(db)];
  const warning = (code: string, names: string[], what: string): ErrorReport[] =>
    names.length > 0 ? [{ code, message: `${what} ${someOf([...new Set(names)])}` }] : [];
  return () => [
    ...warning(
      "made_public",
      published(),
      "visitors can now see the name or the site of the private",
    ),
    ...warning(
      "credentials_removed",
      bereft(),
      "the book no longer has the secret or client key of",
    ),
  ];
}
