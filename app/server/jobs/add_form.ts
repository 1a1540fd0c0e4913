/**
 * `add` from the page's form. The form selects a book when it opens, and has no script that could
 * change that choice when the user then edits the name or pastes a jump link.
 */
import type { AddOptions, AddressBook, AddResult } from "../../../db/mod.ts";
import { isJumpLink } from "../../../lib/address/jump_link.ts";
import { readPastedEntry, readPastedName } from "../../../lib/address/pasted.ts";
import { attempt, I2pError } from "../../../lib/errors.ts";
import { privateNamesNear } from "../../router/ask_services.ts";

export interface AddForm extends AddOptions {
  readonly name?: string;
  readonly address: string;
  /** The jump link's name, if the form has opened on `local` because of it. */
  readonly linkName?: string;
}

function withWarning(result: AddResult, code: string, message: string): AddResult {
  return { ...result, warnings: [...result.warnings, { code, message, remedy: "move_to_public" }] };
}

/** The name in `address`, if that is one jump link. */
function nameInLink(address: string): string | null {
  const entry = isJumpLink(address) && attempt(() => readPastedEntry(address));
  return entry && !(entry instanceof I2pError) ? entry.name : null;
}

export function addFromForm(book: AddressBook, form: AddForm): AddResult {
  const { name: given, address, linkName, ...options } = form;
  const [typed, pasted] = [given?.trim() || null, nameInLink(address)];
  const name = typed ? readPastedName(typed) : pasted;

  const isPublicName = name !== null && book.publicView.entries([name]).length > 0;
  const isMadeUp = name === null || name !== linkName && name !== pasted && !isPublicName;
  if (linkName && options.book === "local" && isMadeUp) {
    const result = book.add(typed, address, { ...options, book: "private" });
    const message = `the link's name is ${linkName}, so ${name} is kept as a private name`;
    return name === null ? result : withWarning(result, "kept_private", message);
  }

  const couldBePublic = name !== null && name === pasted &&
    privateNamesNear(book, name, 0).length === 0;
  const result = book.add(typed, address, options);
  if (!couldBePublic || result.book !== "private" || result.b33 !== null) return result;
  const message = `${name} is the site's own name, and some sites work only if it is public`;
  return withWarning(result, "own_name_private", message);
}
