/** Asks a router for what the book lacks, and stores the answers that check out. */
import type { AddressBook } from "../../db/address_book.ts";
import { checkAnswer, type RouterAnswer } from "../../db/edit/answers.ts";
import type { Lookup } from "../../db/read/lookup.ts";
import type { EncryptedSite } from "../../db/store/mappings.ts";
import { encodeB32 } from "../../lib/address/b32.ts";
import { type B33, encodeB33, plainB33 } from "../../lib/address/b33.ts";
import {
  type ClientAuth,
  type Credentials,
  NO_CREDENTIALS,
  parseCredentials,
} from "../../lib/address/credentials.ts";
import { parseQuery } from "../../lib/address/query.ts";
import { I2pError, refused } from "../../lib/errors.ts";
import { DEFAULT_SAM, type Endpoint, mapLimited, parseEndpoint } from "./endpoint.ts";
import { i2cpLookup } from "./i2cp.ts";
import { checkSamWord, samLookup } from "./sam.ts";
import { type Protocol, Wire } from "./wire.ts";

export interface RouterOptions {
  /** `HOST:PORT` of SAM, by default 127.0.0.1:7656. */
  readonly sam?: string;
  /** `HOST:PORT` of I2CP, which is then asked in SAM's place. */
  readonly i2cp?: string;
  /** For each address, in milliseconds. 90 seconds by default. */
  readonly timeout?: number;
  /** `key=value` options for the SAM session that a client key needs. */
  readonly sessionOptions?: readonly string[];
  /** These three take the place of the book's own, and are stored if they lead to an answer. */
  readonly secret?: string;
  readonly clientKey?: string;
  readonly auth?: ClientAuth;
  readonly onProgress?: (done: number, total: number) => void;
}

/** The book's answer after the router was asked. `error` says why something is still missing. */
export interface RouterLookup extends Lookup {
  readonly error?: I2pError;
}

const CONCURRENCY = 8;

/** After one of these, asking for more addresses would only repeat the wait. */
const ROUTER_DOWN = ["router_unreachable", "router_silent"];

function notFound(
  asked: string,
  protocol: Protocol,
  site?: { b33: B33; credentials: Credentials },
): I2pError {
  const start = `the router did not find ${asked}`;
  if (!site) return refused("not_found", start);
  const { b33, credentials: { secret, clientKey } } = site;
  if (secret || b33.needsSecret && protocol === "SAM") {
    const cause = protocol === "SAM" ? "SAM cannot pass a secret on" : "i2pd cannot use a secret";
    return refused(
      protocol === "SAM" ? "secret_unsupported" : "not_found",
      `${start}. It needs a secret, and ${cause}: only Java I2P takes one, over --i2cp`,
    );
  }
  if (b33.needsKey && !clientKey) {
    return refused("client_key_needed", `${start}, which needs a client key: give --client-key`);
  }
  return refused(
    "not_found",
    protocol === "SAM" ? start : `${start}. i2pd finds a b33 only over SAM`,
  );
}

class Asker {
  readonly #options: RouterOptions;
  readonly #protocol: Protocol;
  readonly #endpoint: Endpoint;
  readonly #given: Credentials;
  readonly #sites: Map<string, EncryptedSite>;
  #down: I2pError | null = null;

  constructor(book: AddressBook, options: RouterOptions) {
    this.#options = options;
    this.#protocol = options.i2cp ? "I2CP" : "SAM";
    this.#endpoint = parseEndpoint(options.i2cp ?? options.sam ?? DEFAULT_SAM);
    this.#given = parseCredentials(options);
    this.#sites = new Map(book.encryptedSites().map((site) => [plainB33(site.b33), site]));
    options.sessionOptions?.forEach(checkSamWord);
  }

  async ask(asked: string): Promise<RouterAnswer | I2pError> {
    if (this.#down) return this.#down;
    try {
      return await this.#ask(asked);
    } catch (error) {
      if (!(error instanceof I2pError)) throw error;
      if (ROUTER_DOWN.includes(error.code)) this.#down = error;
      return error;
    }
  }

  async #ask(asked: string): Promise<RouterAnswer> {
    const { timeout = 90_000, sessionOptions = [] } = this.#options;
    const query = parseQuery(asked);
    const site = query.kind === "b33"
      ? { b33: query.b33, credentials: this.#credentials(query.b33) }
      : undefined;
    const destination = await Wire.talk(
      this.#protocol,
      this.#endpoint,
      timeout,
      (wire) =>
        this.#protocol === "SAM"
          ? samLookup(wire, asked, site?.credentials.clientKey ?? null, sessionOptions)
          : i2cpLookup(wire, query.kind === "b32" ? query.hash : asked, site ?? null, timeout),
    );
    if (!destination) throw notFound(asked, this.#protocol, site);
    if (query.kind === "b32" || query.kind === "b33") {
      checkAnswer(query, destination, this.#endpoint.text);
    }
    return { asked, destination, credentials: site?.credentials };
  }

  /** What is given counts only for a site that needs it, as one lookup may be for many sites. */
  #credentials(b33: B33): Credentials {
    const stored = this.#sites.get(plainB33(b33)) ?? NO_CREDENTIALS;
    const { secret, clientKey, auth } = this.#given;
    const keyed = b33.needsKey && clientKey;
    return {
      secret: b33.needsSecret && secret || stored.secret,
      clientKey: keyed || stored.clientKey,
      auth: keyed ? auth : auth ?? stored.auth,
    };
  }
}

/** The names, b32 and b33 addresses that would complete the answer. */
function missing({ query: text, matches, ambiguous }: Lookup): string[] {
  if (matches.length > 0) {
    const open = matches.filter((match) => !match.destination || ambiguous && match.b33);
    return open.map((match) => (match.destination ? match.b33 : match.b32 ?? match.b33)!);
  }
  const query = parseQuery(text);
  if (query.kind === "name") return [query.name];
  if (query.kind === "b33") return [encodeB33(query.b33)];
  const hash = query.kind === "b32" ? query.hash : query.kind === "bytes" ? query.bytes : null;
  return hash?.length === 32 ? [encodeB32(hash)] : [];
}

async function askFor(
  book: AddressBook,
  wanted: readonly (readonly [query: string, addresses: string[]])[],
  options: RouterOptions,
): Promise<RouterLookup[]> {
  const asker = new Asker(book, options);
  const addresses = [...new Set(wanted.flatMap(([, list]) => list))];
  let done = 0;
  const results = await mapLimited(addresses, CONCURRENCY, async (address) => {
    const result = await asker.ask(address);
    options.onProgress?.(++done, addresses.length);
    return result;
  });
  book.storeAnswers(
    results.filter((result): result is RouterAnswer => !(result instanceof I2pError)),
  );
  const byAddress = new Map(addresses.map((address, at) => [address, results[at]]));
  return wanted.map(([query, list]) => {
    const error = list.map((address) => byAddress.get(address)).find((one) =>
      one instanceof I2pError
    );
    return { ...book.lookup(query), ...error && { error } };
  });
}

/** Looks the queries up, and connects to the router only for what the book cannot answer. */
export async function lookupWithRouter(
  book: AddressBook,
  queries: readonly string[],
  options: RouterOptions = {},
): Promise<RouterLookup[]> {
  return await askFor(book, queries.map((query) => [query, missing(book.lookup(query))]), options);
}

/** Asks the router for every hash and key in the book that lacks its proven destination. */
export async function completeWithRouter(
  book: AddressBook,
  options: RouterOptions = {},
): Promise<RouterLookup[]> {
  return await askFor(book, book.incomplete().map((address) => [address, [address]]), options);
}
