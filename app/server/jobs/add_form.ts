/**
 * `add` from the page's form. The form selects a book when it opens, and has no script that could
 * change that choice when the user then edits the name or pastes a jump link.
 */
import type { AddOptions, AddressBook, AddResult } from "../../../db/mod.ts";
import { isJumpLink } from "../../../lib/address/jump_link.ts";
import { readPastedName } from "../../../lib/address/pasted.ts";

export interface AddForm extends AddOptions {
  readonly name?: string;
  readonly address: string;
  /** The jump link's name, if the form has opened on `local` because of it. */
  readonly linkName?: string;
}

export function addFromForm(book: AddressBook, form: AddForm): AddResult {
  const { name: typed, address, linkName, ...options } = form;
  const name = typed?.trim() || null;
  const warned = (result: AddResult, code: string, message: string): AddResult => ({
    ...result,
    warnings: [...result.warnings, { code, message, remedy: "move_to_public" }],
  });
  if (linkName && name && options.book === "local" && readPastedName(name) !== linkName) {
    const result = book.add(name, address, { ...options, book: "private" });
    const message = `the link's name is ${linkName}, so ${result.name} is kept as a private name`;
    return warned(result, "kept_private", message);
  }
  const wasPrivate = book.everPrivate();
  const result = book.add(name, address, options);
  const isSitesOwnName = isJumpLink(address.trim()) && result.b33 === null &&
    !result.warnings.some(({ code }) => code === "other_name");
  if (result.book !== "private" || !isSitesOwnName || wasPrivate.includes(result.name!)) {
    return result;
  }
  const message = `${result.name} is the site's own name, and some sites work only if it is public`;
  return warned(result, "own_name_private", message);
}
