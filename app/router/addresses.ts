/** Where the router is, and which of its ports is asked for what. */
import {
  DEFAULT_I2CP,
  DEFAULT_PROXY,
  DEFAULT_SAM,
  type Endpoint,
  isLoopbackHost,
  parseEndpoint,
} from "./endpoint.ts";
import { checkLogin, type RouterLogin } from "./login.ts";
import type { Protocol, RouterPort } from "./wire.ts";

/** Where the router is. With neither address, the usual SAM is tried, and then the usual I2CP. */
export interface RouterAddresses {
  /** `HOST:PORT` of SAM, usually 127.0.0.1:7656. */
  readonly sam?: string;
  /** `HOST:PORT` of I2CP, usually 127.0.0.1:7654. Given both, a lookup asks I2CP first. */
  readonly i2cp?: string;
  readonly login?: RouterLogin;
  /** For each address, in milliseconds. 90 seconds by default. */
  readonly timeout?: number;
}

interface KnownPort extends RouterPort {
  /** Where the address is from: a flag or a program's option, a saved setting, or the default. */
  readonly origin: "given" | "saved" | "usual";
}

/**
 * The router's addresses and login, worked out once. It is plain data, so it can be sent to a
 * thread.
 */
export interface ResolvedRouter {
  readonly httpProxy: Endpoint;
  readonly ports: readonly KnownPort[];
  readonly login?: RouterLogin;
  readonly timeout?: number;
  readonly sessionOptions?: readonly string[];
  /** Whether a request for a host outside I2P is refused, by way of the router or not. */
  readonly isI2pOnly?: boolean;
}

type Given = RouterAddresses & Pick<ResolvedRouter, "sessionOptions"> & { readonly proxy?: string };

/** A program that uses mod.ts passes plain addresses, and a command passes a `ResolvedRouter`. */
export type RouterSource = Given | ResolvedRouter;

const USUAL: Readonly<Record<Protocol, string>> = { SAM: DEFAULT_SAM, I2CP: DEFAULT_I2CP };

export function resolveRouter(
  given: RouterSource,
  saved: Pick<Given, "proxy" | "sam" | "i2cp"> = {},
): ResolvedRouter {
  if ("ports" in given) return given;
  const { timeout, sessionOptions } = given;
  const login = checkLogin(given.login);
  const httpProxy = parseEndpoint(given.proxy ?? saved.proxy ?? DEFAULT_PROXY);
  const isUnknown = !given.sam && !given.i2cp && !saved.sam && !saved.i2cp;
  // `setup` saves only SAM for an i2pd, whose user may turn I2CP on later, for probes.
  const isUsualI2pd = !given.sam && saved.sam === DEFAULT_SAM && isLoopbackHost(httpProxy.text);
  const portOf = (protocol: Protocol, key: "sam" | "i2cp"): KnownPort[] => {
    const origin = given[key] ? "given" : saved[key] ? "saved" : "usual";
    if (origin === "usual" && !isUnknown && !isUsualI2pd) return [];
    const endpoint = parseEndpoint(given[key] || saved[key] || USUAL[protocol]);
    return [{ protocol, endpoint, login, origin }];
  };
  const ports = [...portOf("SAM", "sam"), ...portOf("I2CP", "i2cp")];
  return { httpProxy, ports, login, timeout, sessionOptions };
}

export type Purpose =
  /** A name or an address, for `lookup`. */
  | "lookup"
  /** A lookup of an encrypted site that needs a secret or a client key. */
  | "lookup with credentials"
  /** What the address book of the router behind the HTTP proxy has under a name. */
  | "names"
  /** Giving Java I2P a site's secret and client key automatically, before the site is opened. */
  | "offer"
  | "authorize"
  | "probe"
  | "probe encrypted";

/** The ports to try for a purpose, in order. There may be none. */
export function portsFor(purpose: Purpose, source: RouterSource): readonly RouterPort[] {
  const { ports, httpProxy, login } = resolveRouter(source);
  // An address from a flag may be another router's than the saved one, so the two are not mixed.
  const given = ports.filter(({ origin }) => origin === "given");
  const samFirst = given.length > 0 ? given : ports;
  const i2cpFirst = samFirst.toReversed();
  const chosen = (wanted: Protocol, among: readonly KnownPort[]): KnownPort | undefined =>
    among.find(({ protocol, origin }) => protocol === wanted && origin !== "usual");
  const [sam, i2cp] = [chosen("SAM", ports), chosen("I2CP", ports)];
  switch (purpose) {
    case "lookup":
      return given.length > 0 ? i2cpFirst : samFirst;
    case "lookup with credentials":
      // Java takes credentials only over I2CP. i2pd says no at once there, and is then asked over
      // SAM.
      return i2cp ? i2cpFirst : samFirst;
    case "names":
      // If the HTTP proxy is on another machine, this machine's default ports are not that
      // router's. SAM goes first, as i2pd answers there from its address book, with no search.
      return sam || i2cp || isLoopbackHost(httpProxy.text) ? samFirst : [];
    case "offer":
      return i2cp && samFirst.includes(i2cp) ? [i2cp] : [];
    case "authorize":
      return [i2cp ?? { protocol: "I2CP", endpoint: parseEndpoint(DEFAULT_I2CP), login }];
    case "probe":
      // Over SAM a router answers from its cache, which proves nothing. SAM is tried only so that
      // the error can say that the router runs, and I2CP is off.
      return i2cp ? [i2cp] : ports.toReversed();
    case "probe encrypted":
      // i2pd takes a b33 only over SAM.
      return sam ? [sam] : ports;
  }
}
