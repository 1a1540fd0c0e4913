/** Our proxy, with a small book, in front of a fake of the router's. */
import { startProxy } from "../../app/proxy/proxy.ts";
import { parseEndpoint } from "../../app/router/endpoint.ts";
import { Naming } from "../../app/router/naming.ts";
import { RouterNames } from "../../app/router/router_names.ts";
import { teacherOf } from "../../app/router/teaching.ts";
import { fakeSam } from "../fake_routers.ts";
import { connectTo, memoryBook, newSite, tcpServer } from "../helpers.ts";

export const [pet, open, club, other] = [newSite(), newSite(), newSite(), newSite()];
export const OK = "HTTP/1.1 200 OK\r\ncontent-LENGTH:  2\r\n\r\nhi";
export const HEAD_END = "\r\n\r\n";

export const NAVIGATION = "Upgrade-Insecure-Requests: 1\r\n";
/** Where one of the proxy's own pages goes on to. */
export const leadsTo = (answer) => /\r\nRefresh: 0; url=(\S+)/.exec(answer)?.[1];

export async function closedPort() {
  await using closed = tcpServer(() => {});
  return closed.address;
}

/**
 * `talk` is the router's proxy, which by default notes each head and answers OK. `asked` is its SAM
 * or I2CP, which by default knows no name.
 */
export function proxyBefore(talk, { router: address, asked, teaches, ...options } = {}) {
  const book = memoryBook();
  book.add("pet.i2p", pet.base64, { book: "private", note: "a-note" });
  book.add("open.i2p", open.b32);
  book.add("club.i2p", club.base64, { b33: club.b33 });
  const heard = [];
  const router = tcpServer(
    talk ?? (async (peer) => {
      while (heard.push(await peer.until(HEAD_END))) await peer.write(OK);
    }),
  );
  const sam = fakeSam(() => null);
  const endpoint = parseEndpoint(address ?? router.address);
  const routerNames = new RouterNames(
    { proxy: endpoint.text, ...asked ?? { sam: sam.address } },
    asked,
  );
  const proxy = startProxy({
    naming: new Naming(
      book,
      routerNames,
      teaches && teacherOf({ httpProxy: endpoint }, routerNames),
    ),
    port: 0,
    router: endpoint,
    pageUrl: "http://127.0.0.1:1",
    ...options,
  });
  const connect = () => connectTo(proxy.address);
  async function ask(text) {
    using browser = await connect();
    await browser.write(text);
    return await browser.rest();
  }
  return {
    book,
    heard,
    router,
    address: proxy.address,
    connect,
    ask,
    get: (url, more = "") => ask(`GET ${url} HTTP/1.1\r\n${more}Connection: close${HEAD_END}`),
    async [Symbol.asyncDispose]() {
      proxy[Symbol.dispose]();
      routerNames[Symbol.dispose]();
      await Promise.all([router[Symbol.asyncDispose](), sam[Symbol.asyncDispose]()]);
      book.close();
    },
  };
}
