/** The checks of a running server. */
import type { AddressBook } from "../../db/mod.ts";
import {
  bookCheck,
  browserCheck,
  type Check,
  feedsCheck,
  routerChecks,
  serverCheck,
} from "../health/checks.ts";
import type { Service } from "./context.ts";

/** Those that depend on how the server was started. */
export async function chainChecks(
  { router, browser, access }: Service,
  url: string,
): Promise<Check[]> {
  return [
    serverCheck(url, browser?.proxy ?? null, access === null),
    ...await routerChecks(router),
    ...browser ? [browserCheck(browser.proxy, browser.hasCome)] : [],
  ];
}

export async function allChecks(
  book: AddressBook,
  service: Service,
  url: string,
): Promise<Check[]> {
  return [bookCheck(book), ...await chainChecks(service, url), feedsCheck(book)];
}
