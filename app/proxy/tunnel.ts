/**
 * A connection after CONNECT or an upgrade. Browsers open a WebSocket inside a CONNECT, with a
 * plain request that names the site and the page once more.
 */
import type { AddressBook } from "../../db/address_book.ts";
import { copy, copyBody } from "./body.ts";
import { formatRequestHead, parseRequestHead } from "./head.ts";
import { type KnownHost, nameSite } from "./request_names.ts";
import { END_OF_HEAD, END_OF_LINE, type Socket } from "./socket.ts";

const METHODS = ["GET ", "HEAD ", "POST ", "PUT ", "DELETE ", "OPTIONS ", "PATCH "];
const TLS_HANDSHAKE = "\x16\x03";
const TLS_HEADER_BYTES = 5;

/** Waits only for as long as what has come may still be the start of a request. */
async function startsRequest(browser: Socket): Promise<boolean> {
  if (!await browser.hasMore()) return false;
  for (
    let start = browser.peek();
    !METHODS.some((one) => start.startsWith(one));
    start = browser.peek()
  ) {
    if (!METHODS.some((one) => one.startsWith(start)) || !await browser.fill()) return false;
  }
  return / HTTP\/1\.[01]\r?\n$/.test(await browser.peekThrough(END_OF_LINE) ?? "");
}

/** Whether a TLS greeting has the name. It is signed later on, so it cannot be swapped there. */
async function greetsByName(browser: Socket, name: string): Promise<boolean> {
  const hasBytes = async (length: number): Promise<boolean> => {
    while (browser.peek().length < length) if (!await browser.fill()) return false;
    return true;
  };
  if (!await browser.hasMore() || !browser.peek().startsWith(TLS_HANDSHAKE[0])) return false;
  if (!await hasBytes(TLS_HEADER_BYTES) || !browser.peek().startsWith(TLS_HANDSHAKE)) return false;
  const header = browser.peek();
  await hasBytes(TLS_HEADER_BYTES + header.charCodeAt(3) * 256 + header.charCodeAt(4));
  return browser.peek().toLowerCase().includes(name);
}

async function toSite(
  book: AddressBook,
  browser: Socket,
  router: Socket,
  site: KnownHost | null,
): Promise<void> {
  if (site?.isPrivate && await greetsByName(browser, site.host)) return browser.close();
  while (await startsRequest(browser)) {
    const head = await browser.takeThrough(END_OF_HEAD);
    if (head === null) return;
    const { request } = nameSite(book, parseRequestHead(head));
    await router.write(formatRequestHead(request));
    await copyBody(browser, router, request.framing);
  }
  await copy(browser, router, Infinity);
}

/** Passes bytes both ways, until the router's side ends or either breaks. */
export async function tunnel(
  book: AddressBook,
  browser: Socket,
  router: Socket,
  site: KnownHost | null,
): Promise<void> {
  const sending = toSite(book, browser, router, site).then(
    () => router.finish(),
    () => router.close(),
  );
  await copy(router, browser, Infinity).finally(() => {
    browser.close();
    router.close();
  });
  await sending;
}
