import type { Hono } from "hono";
import type { AddressBook } from "../../db/address_book.ts";
import type { BookView } from "../../db/book_view.ts";
import { refused } from "../../lib/errors.ts";
import type { RouterOptions } from "../router/resolve.ts";
import type { Access } from "./access.ts";

/** What every request shares. */
export interface Service {
  /** Null with `--public`, which has no token. */
  readonly access: Access | null;
  readonly router: RouterOptions;
  readonly proxy?: string;
  /** Whether the browser's proxy runs, so that a link can have a name for its host. */
  readonly resolvesNames: boolean;
}

/** One request. Without the token it has no `book`, so a route cannot show more by mistake. */
export interface Visit {
  readonly service: Service;
  readonly view: BookView;
  readonly book: AddressBook | null;
}

export type Routes = Hono<{ Bindings: Visit }>;

export function ownBook({ book, service }: Visit): AddressBook {
  if (book) return book;
  throw service.access
    ? refused("token_needed", "this needs the token that `i2pbook serve` printed")
    : refused("not_found", "there is no such page");
}
