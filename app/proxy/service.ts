/** The proxy as `serve` runs it: with its questions to the router, and its warnings. */
import type { AddressBook } from "../../db/mod.ts";
import type { I2pError } from "../../lib/errors.ts";
import { forCommand } from "../advice.ts";
import type { Endpoint } from "../router/endpoint.ts";
import { Naming } from "../router/naming.ts";
import type { RouterAddresses } from "../router/router.ts";
import { RouterNames } from "../router/router_names.ts";
import { credentialOffers } from "../router/credential_offers.ts";
import { type BrowserProxy, startProxy } from "./proxy.ts";

export interface ProxyServiceOptions {
  readonly book: AddressBook;
  readonly port: number;
  /** The router's HTTP proxy, and its SAM or I2CP. */
  readonly proxy: Endpoint;
  readonly access: RouterAddresses;
  readonly pageUrl: string;
  readonly onBrowser: () => void;
  readonly warn: (message: string) => void;
}

/** Each request would meet the same fault, so it is told no more often than this. In ms. */
const REPEAT_WARNINGS_AFTER = 60 * 60 * 1000;

export function serveProxy(options: ProxyServiceOptions): BrowserProxy {
  const { book, port, proxy, access, pageUrl, onBrowser, warn } = options;
  const lastTold = new Map<string, number>();
  const warnOf = (effect: string) => (error: I2pError): void => {
    const text = `${effect}: ${forCommand(error)}`;
    if (Date.now() - (lastTold.get(text) ?? 0) < REPEAT_WARNINGS_AFTER) return;
    lastTold.set(text, Date.now());
    warn(text);
  };
  const routerNames = new RouterNames({
    ...access,
    proxy,
    onFailure: warnOf("public names go to the router as addresses, which some sites refuse"),
  });
  const listening = startProxy({
    naming: new Naming(book, routerNames),
    port,
    router: proxy,
    login: access.login,
    pageUrl,
    onBrowser,
    prepare: access.i2cp
      ? credentialOffers(book, access, warnOf("the router cannot be given a site's secret or key"))
      : undefined,
    onFault: warnOf("a request through the proxy failed"),
  });
  return {
    address: listening.address,
    [Symbol.dispose](): void {
      listening[Symbol.dispose]();
      routerNames[Symbol.dispose]();
    },
  };
}
