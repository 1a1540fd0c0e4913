/**
 * One GET, through the router's HTTP proxy if it is for an I2P site. It uses node:http because
 * `fetch` writes its own headers in lower case, which the router's proxy does not scrub, and so
 * would tell the site what program is asking.
 */
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { isI2pUrl } from "../../lib/address/feed_url.ts";
import { failed, messageOf } from "../../lib/errors.ts";
import type { Endpoint } from "./endpoint.ts";
import { loginFailure, type RouterLogin } from "./login.ts";
import { LOGIN_NEEDED, sendWithLogin } from "./proxy_login.ts";

export interface HttpProxy extends Endpoint {
  readonly login?: RouterLogin;
}

type Headers = Readonly<Record<string, string>>;

/** The User-Agent that Java I2P and i2pd send for their own subscriptions. */
const USER_AGENT = "Wget/1.11.4";

function request(
  url: URL,
  more: Headers,
  proxy: Endpoint,
  signal: AbortSignal,
  authorization?: string,
): Promise<IncomingMessage> {
  const headers = {
    "Host": url.host,
    "User-Agent": USER_AGENT,
    "Accept-Encoding": "gzip",
    ...more,
    ...authorization && { "Proxy-Authorization": authorization },
    "Connection": "close",
  };
  const common = { headers, signal, agent: false };
  return new Promise((resolve, reject) => {
    const outgoing = isI2pUrl(url)
      ? http.get({ ...common, host: proxy.hostname, port: proxy.port, path: url.href }, resolve)
      : (url.protocol === "https:" ? https : http).get(url, common, resolve);
    outgoing.on("error", (error) => {
      const asked = isI2pUrl(url) ? `the router's HTTP proxy at ${proxy.text}` : url.host;
      const remedy = isI2pUrl(url) ? "router_proxy" : undefined;
      reject(failed("feed_unreachable", `${asked} gave no answer: ${messageOf(error)}`, remedy));
    });
  });
}

/** The login is sent only when the proxy asks for it, and never to a server outside I2P. */
export async function requestWithLogin(
  url: URL,
  more: Headers,
  proxy: HttpProxy,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  if (!isI2pUrl(url)) return await request(url, more, proxy, signal);
  const asked = { method: "GET", uri: url.href };
  const answer = await sendWithLogin(proxy.login, asked, async (authorization) => {
    const response = await request(url, more, proxy, signal, authorization);
    if (response.statusCode !== LOGIN_NEEDED) return { answer: response };
    const challenges = response.headersDistinct["proxy-authenticate"] ?? [];
    response.destroy();
    return { challenges };
  });
  if (answer) return answer;
  throw loginFailure(
    "feed_status",
    `the router's HTTP proxy at ${proxy.text} answered HTTP 407`,
    proxy.login,
  );
}
