/** All that the proxy changes in a request: the hosts that the router is to get in another form. */
import { normalizeHost } from "../../lib/address/host_name.ts";
import { refused } from "../../lib/errors.ts";
import type { KnownHost } from "../router/known_host.ts";
import type { Naming } from "../router/naming.ts";
import { type Header, type RequestHead, valuesOf } from "./head.ts";

/** A URL or `HOST:PORT`, cut around its host. */
interface AroundHost {
  readonly before: string;
  readonly host: string;
  readonly after: string;
}

const AROUND_HOST = /^([ \t]*(?:[a-z][a-z0-9+.-]*:\/\/(?:[^/?#]*@)?)?)([^/?#: \t]*)(.*)$/is;

/** The headers in which a program, by itself, names a site. The last is WebDAV's. */
const NAMING_HEADERS = ["host", "origin", "referer", "destination"];

function aroundHost(text: string): AroundHost {
  const [, before, host, after] = AROUND_HOST.exec(text)!;
  return { before, host, after };
}

function hasWholeTarget({ target }: RequestHead): boolean {
  return !target.startsWith("/") && target !== "*";
}

/** What a request asks for. One with no whole URL goes by its Host, as the routers take it. */
export function urlOf(request: RequestHead): AroundHost {
  if (hasWholeTarget(request)) return aroundHost(request.target);
  return aroundHost(`http://${valuesOf(request.headers, "host")[0] ?? ""}${request.target}`);
}

/** The scheme, host and port that a request goes to, as it spells them. */
export function originOf(request: RequestHead): string {
  const { before, host, after } = urlOf(request);
  return before + host + /^[^/?#]*/.exec(after)![0];
}

/** Whether a browser asks for a page to show. To an I2P site it sends no other sign of that. */
export function isNavigation({ method, headers }: RequestHead): boolean {
  return method === "GET" && valuesOf(headers, "upgrade-insecure-requests").includes("1");
}

/** The request as the router is to get it. `site` is where it goes, if the book knows that. */
export function renameHosts(
  naming: Naming,
  request: RequestHead,
  site: KnownHost | null,
): RequestHead {
  // A private name gives way wherever it stands. A public one only where it names this site, and
  // not in Origin, as sites check their forms against that.
  const renamed = (text: string, place: string): string => {
    const { before, host, after } = aroundHost(text);
    const isThisSite = site !== null && normalizeHost(host) === site.host;
    const known = isThisSite ? site : naming.inBook(host);
    if (!known || !known.isPrivate && (!isThisSite || place === "origin")) return text;
    return before + known.sentAs + after;
  };

  const headers = request.headers.map(({ name, value }): Header => {
    const place = name.toLowerCase();
    if (NAMING_HEADERS.includes(place)) {
      return { name, value: renamed(value, place) };
    }
    // A Digest login signs the URL, so its name cannot be swapped.
    if (
      place === "proxy-authorization" && site?.isPrivate && value.toLowerCase().includes(site.host)
    ) {
      throw refused(
        "name_in_login",
        "your browser's login to the router would tell it this private name",
      );
    }
    return { name, value };
  });
  const target = hasWholeTarget(request) ? renamed(request.target, "target") : request.target;
  return { ...request, target, headers };
}
