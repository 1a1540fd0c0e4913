/** Renames the hosts in a request before the router gets it. The proxy changes nothing else. */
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

/** The headers that a program fills with a site's name by itself. `Destination` is WebDAV's. */
const NAMING_HEADERS = ["host", "origin", "referer", "destination"];

function aroundHost(text: string): AroundHost {
  const [, before, host, after] = AROUND_HOST.exec(text)!;
  return { before, host, after };
}

function hasWholeTarget({ target }: RequestHead): boolean {
  return !target.startsWith("/") && target !== "*";
}

/**
 * The URL that a request asks for. If the target is only a path, the host is the Host header's, as
 * routers take it.
 */
export function urlOf(request: RequestHead): AroundHost {
  if (hasWholeTarget(request)) return aroundHost(request.target);
  return aroundHost(`http://${valuesOf(request.headers, "host")[0] ?? ""}${request.target}`);
}

/** The scheme, host and port that a request goes to, as it spells them. */
export function originOf(request: RequestHead): string {
  const { before, host, after } = urlOf(request);
  return before + host + /^[^/?#]*/.exec(after)![0];
}

/**
 * Whether a browser asks for a page to show, and not for an image or the like. Browsers send no
 * Sec-Fetch headers over plain HTTP, so Upgrade-Insecure-Requests is the only sign.
 */
export function isNavigation({ method, headers }: RequestHead): boolean {
  return method === "GET" && valuesOf(headers, "upgrade-insecure-requests").includes("1");
}

/** The request as the router is to get it. `site` is where it goes, if the book knows that. */
export function renameHosts(
  naming: Naming,
  request: RequestHead,
  site: KnownHost | null,
): RequestHead {
  // A private name is replaced everywhere, also in Origin and Referer. A public name is replaced
  // only if it is the site that the request goes to, and never in Origin, which sites check their
  // forms against.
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
    // A Digest login holds and signs the URL, so a private name in it cannot be replaced.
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
