import { plainB33 } from "../../lib/address/b33.ts";
import { keepsCredentials } from "../../lib/address/credentials.ts";
import { includesSite, type LabelledSite, labelOf } from "../../lib/address/site.ts";
import { type Book, comesBefore } from "../../lib/books.ts";
import type { ErrorReport } from "../../lib/errors.ts";
import { type EncryptedSite, findMapping } from "../store/mappings.ts";
import type { Step } from "../store/step.ts";
import { targetsOf } from "../store/targets.ts";

/**
 * Warnings for an entry that has just come into `book`: another book has the name for a different
 * site, or an encrypted site has become public.
 */
export function warningsOf(
  step: Step,
  name: string,
  book: Book,
  site: LabelledSite,
): ErrorReport[] {
  const warnings = [];
  const others = targetsOf(step, name).filter((target) => target.book !== book);
  const [other] = others;
  if (other && !includesSite(others, site)) {
    const effect = comesBefore(other.book, book) ? "answers first" : "is now hidden";
    warnings.push({
      code: "shadowed",
      message: `in the ${other.book} book ${name} points to ${labelOf(other)}, which ${effect}`,
    });
  }
  if (book !== "private" && (site.b33 || findMapping(step.db, site.plainB33))) {
    warnings.push({
      code: "encrypted_site_public",
      message: `${name} is an encrypted site, and the ${book} book is served and exported`,
    });
  }
  return warnings;
}

/**
 * Warns if the step has changed a secret or client key of `before`, the site as the book last had it.
 * Java I2P keeps the credentials of a first visit for a year, and no later visit replaces them.
 */
export function credentialWarnings(step: Step, before: EncryptedSite | null): ErrorReport[] {
  const now = before && findMapping(step.db, plainB33(before.b33));
  if (!now || keepsCredentials(now, before)) return [];
  const message = "Java I2P may still hold the site's old secret or client key";
  return [{ code: "authorize_due", message, remedy: "authorize" }];
}
