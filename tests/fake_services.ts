/** A router's HTTP proxy with jump services behind it. The shapes of their answers are second-hand. */
import { fakeSam } from "./fake_routers.ts";
import { tcpServer } from "./helpers.ts";

export const page = (body, status = "200 OK") =>
  `HTTP/1.1 ${status}\r\nContent-Type: text/html\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
export const moved = (url) => `HTTP/1.1 301 Moved\r\nLocation: ${url}\r\nContent-Length: 0\r\n\r\n`;
export const linkFor = (name, address) => `http://${name}/?i2paddresshelper=${address}`;
export const prefixOf = (service) => `http://${service}.i2p/jump/`;

/**
 * `services` has for each `SERVICE.i2p` a function of the name and the connection, which gives the
 * answer. Any other host gets `otherwise`. `heads` has every request, and `sam.heard` every question.
 */
export function fakeServices(
  services,
  { otherwise = () => page("<h1>The site</h1>"), sam: has } = {},
) {
  const heads = [];
  const proxy = tcpServer(async (peer) => {
    const head = await peer.until("\r\n\r\n");
    heads.push(head);
    const url = new URL(head.split(" ")[1]);
    const service = services[url.hostname.replace(".i2p", "")];
    await peer.write(await (service ? service(url.pathname.slice(6), peer, head) : otherwise(url)));
  });
  const sam = fakeSam(has ?? (() => null));
  const prefixes = Object.keys(services).map(prefixOf);
  const router = ["--proxy", proxy.address, "--sam", sam.address];
  return {
    heads,
    sam,
    urls: () => heads.map((head) => head.split(" ")[1]),
    options: { proxy: proxy.address, sam: sam.address, services: prefixes },
    router,
    flags: [...router, ...prefixes.flatMap((prefix) => ["--jump-service", prefix])],
    async [Symbol.asyncDispose]() {
      await Promise.all([proxy[Symbol.asyncDispose](), sam[Symbol.asyncDispose]()]);
    },
  };
}
