import { AddressBook } from "../../db/mod.ts";
import { type Context, upgradeNotice } from "./context.ts";

/** It stands apart from the context, which `lookup` loads without the rest of db/. */
export function openBook({ out, bookPath }: Pick<Context, "out" | "bookPath">): AddressBook {
  return AddressBook.open(bookPath, upgradeNotice(out));
}
