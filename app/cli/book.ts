import { AddressBook } from "../../db/mod.ts";
import { type Context, upgradeNotice } from "./context.ts";

/** Not a method of `Context`, so that `lookup` can load `Context` without the rest of db/. */
export function openBook({ out, bookPath }: Pick<Context, "out" | "bookPath">): AddressBook {
  return AddressBook.open(bookPath, upgradeNotice(out));
}
