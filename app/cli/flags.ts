/** The flags that several commands share, and the parsers of their values. */
import { parseJumpService } from "../../lib/address/registries.ts";
import { BOOKS } from "../../lib/books.ts";
import { badInput, quote } from "../../lib/errors.ts";
import { readWholeNumber } from "../../lib/formats/whole_number.ts";
import { parseDuration, parseTime } from "../../lib/time.ts";
import { ABOUT_BOOKS } from "../advice.ts";
import { parseIpAddress, parseSubnet } from "../proxy/allowed_clients.ts";
import { DEFAULT_I2CP, DEFAULT_PROXY, DEFAULT_SAM, parseEndpoint } from "../router/endpoint.ts";

export function parseCount(text: string, flag: string): number {
  const count = readWholeNumber(text);
  if (count !== null) return count;
  throw badInput("bad_usage", `${flag} takes a whole number, not ${quote(text)}`);
}

export const BOOKS_HELP: string = BOOKS.map((book) => `${book}: ${ABOUT_BOOKS[book]}`).join("\n");

/** Templates of flags. A command spreads one into its flag, and adds the `help`. */
export const BOOK = { takes: "name", choices: BOOKS } as const;
export const COUNT = { takes: "count", parse: parseCount } as const;
export const TIME = { takes: "time", parse: parseTime } as const;
export const DURATION = { takes: "time", parse: parseDuration } as const;
export const ENDPOINT = {
  takes: "host:port",
  parse: (text: string): string => parseEndpoint(text).text,
} as const;

export const AT = { ...TIME, help: "judge expiry dates at this time, not now" } as const;
export const PROXY = {
  ...ENDPOINT,
  help: `the router's HTTP proxy (default ${DEFAULT_PROXY})`,
} as const;
export const I2CP = { ...ENDPOINT, help: `the router's I2CP (default ${DEFAULT_I2CP})` } as const;
export const CERTS = {
  takes: "folder",
  help: "the trusted certificates, laid out as a router's",
} as const;
export const PUBLIC_KEY = {
  takes: "path",
  help: "for a .sud or .su2: its signer's DSA key, in I2P base64",
} as const;

export const SECRET_FLAGS = {
  secret: { takes: "text", help: "an encrypted site's secret" },
  secretFile: { takes: "path", help: "the same, from a file" },
  askSecret: { help: "the same, from a prompt" },
} as const;

export const CREDENTIAL_FLAGS = {
  ...SECRET_FLAGS,
  clientKey: {
    takes: "key",
    help: "your key for an encrypted site, in hex or base64, or as name:key",
  },
  clientKeyFile: { takes: "path", help: "the same, from a file" },
  askClientKey: { help: "the same, from a prompt" },
  auth: { takes: "kind", help: "the kind of client key", choices: ["dh", "psk"] },
} as const;

export const PORT_FLAGS = {
  sam: { ...ENDPOINT, help: `the router's SAM (by default ${DEFAULT_SAM}, then I2CP)` },
  i2cp: { ...ENDPOINT, help: `use I2CP in place of SAM (usually ${DEFAULT_I2CP})` },
} as const;

export const ROUTER_FLAGS = {
  ...PORT_FLAGS,
  samOption: {
    takes: "key=value",
    help: "an option for the session that a client key needs",
    repeats: true,
  },
} as const;

export const LOGIN_FLAGS = {
  routerUser: { takes: "name", help: "the router's login (or set I2PBOOK_ROUTER_USER)" },
  routerPasswordFile: { takes: "path", help: "its password (or set I2PBOOK_ROUTER_PASSWORD)" },
} as const;

export const LOOKUP_FLAGS = {
  router: { help: "ask the router for what the book lacks, and store its answer" },
  incomplete: { help: "look up every hash and key that lacks its destination" },
  ...ROUTER_FLAGS,
  timeout: { ...DURATION, help: "how long the router may take for each address (default 90s)" },
  ...CREDENTIAL_FLAGS,
  ...LOGIN_FLAGS,
} as const;

export const DEFAULT_PORT = 7690;
export const DEFAULT_PROXY_PORT = 7691;

function parsePort(text: string, flag: string): number {
  const port = parseCount(text, flag);
  if (port > 65535) throw badInput("bad_usage", "a port is 0 to 65535");
  return port;
}

/** An IP address or a host's name. A port is the likely slip, as other settings take HOST:PORT. */
function parseHost(text: string, flag: string): string {
  return /[:/]/.test(text) ? parseIpAddress(text, flag) : text;
}

/** Gives the URL's origin. */
function parsePageUrl(text: string, flag: string): string {
  const url = URL.parse(text);
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  throw badInput(
    "bad_usage",
    `${flag} takes a URL with no path, such as http://192.168.1.5:7690, not ${quote(text)}`,
  );
}

export const FIREFOX = { takes: "path", help: "the Firefox to start, if it is not found" } as const;

export const JUMP_SERVICE = {
  takes: "prefix",
  help: "a URL that the name is appended to, in place of the built-in jump services",
  parse: parseJumpService,
  repeats: true,
} as const;

export const SERVE_FLAGS = {
  port: {
    takes: "number",
    parse: parsePort,
    help: `the port; 0 picks a free one (default ${DEFAULT_PORT})`,
  },
  host: {
    takes: "address",
    parse: parseHost,
    help: "the address to listen on (default 127.0.0.1)",
  },
  public: { help: "a jump service for others: read-only, with no token" },
  open: { help: "open the page in the browser, signed in" },
  updateEvery: { ...DURATION, help: "fetch the feeds at the start, and then this often" },
  rateLimit: {
    ...COUNT,
    help: "requests a minute for each visitor; 0 is off (default 120 with --public)",
  },
  log: { help: "print each request, with its query, to standard error" },
  proxy: PROXY,
  ...ROUTER_FLAGS,
  ...LOGIN_FLAGS,
  proxyPort: {
    takes: "number",
    parse: parsePort,
    help: "also be an HTTP and SOCKS proxy, so that names open",
  },
  proxyHost: {
    takes: "address",
    parse: parseIpAddress,
    help: "the address that the proxy listens on (default 127.0.0.1)",
  },
  proxyAllow: {
    takes: "address[/bits]",
    parse: parseSubnet,
    repeats: true,
    help: "who else may use the proxy, and with it your private names",
  },
  pageUrl: { takes: "url", parse: parsePageUrl, help: "where browsers reach the page" },
  probeEvery: { ...DURATION, help: "probe the public names at the start, and then this often" },
  teachRouter: {
    help: "give i2pd each public name that it lacks, so that it tells the site its name",
  },
  jumpService: JUMP_SERVICE,
  i2pOnly: { help: "refuse every host and feed outside I2P, and so end the use of an outproxy" },
} as const;
