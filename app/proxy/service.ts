/** Sets up the proxy for `serve`: its lookups of names at the router, and its warnings. */
import type { AddressBook } from "../../db/mod.ts";
import type { I2pError } from "../../lib/errors.ts";
import { forCommand } from "../advice.ts";
import type { ResolvedRouter } from "../router/addresses.ts";
import { credentialOffers } from "../router/credential_offers.ts";
import { Naming } from "../router/naming.ts";
import { RouterNames } from "../router/router_names.ts";
import { teacherOf } from "../router/teaching.ts";
import { type BrowserProxy, type ProxyOptions, startProxy } from "./proxy.ts";

export interface ProxyServiceOptions
  extends Pick<ProxyOptions, "port" | "host" | "allowed" | "page" | "pageUrl" | "onBrowser"> {
  readonly book: AddressBook;
  readonly router: ResolvedRouter;
  readonly teachesRouter: boolean;
  readonly warn: (message: string) => void;
}

/**
 * Every request would meet the same fault, so a warning is repeated only after this long. In ms.
 */
const REPEAT_WARNINGS_AFTER = 60 * 60 * 1000;

export function serveProxy(options: ProxyServiceOptions): BrowserProxy & { naming: Naming } {
  const { book, router, teachesRouter, warn, ...own } = options;
  const lastTold = new Map<string, number>();
  const warnOf = (effect: string) => (error: I2pError): void => {
    const text = `${effect}: ${forCommand(error)}`;
    if (Date.now() - (lastTold.get(text) ?? 0) < REPEAT_WARNINGS_AFTER) return;
    lastTold.set(text, Date.now());
    warn(text);
  };
  const routerNames = new RouterNames(router, {
    onFailure: warnOf("public names go to the router as addresses, which some sites refuse"),
  });
  const teach = teachesRouter ? teacherOf(router, routerNames) : undefined;
  const naming = new Naming(book, routerNames, teach);
  const listening = startProxy({
    ...own,
    naming,
    router: router.httpProxy,
    login: router.login,
    isI2pOnly: router.isI2pOnly,
    prepare: credentialOffers(
      book,
      router,
      warnOf("the router cannot be given a site's secret or key"),
    ),
    onFault: warnOf("a request through the proxy failed"),
  });
  return {
    address: listening.address,
    naming,
    [Symbol.dispose](): void {
      listening[Symbol.dispose]();
      routerNames[Symbol.dispose]();
    },
  };
}
