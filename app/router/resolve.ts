/** Asks a router for what the book lacks, and stores the answers that check out. */
import pMap from "p-map";
import { type AddressBook, checkAnswer, type Lookup, type RouterAnswer } from "../../db/mod.ts";
import { encodeB32 } from "../../lib/address/b32.ts";
import { type B33, encodeB33 } from "../../lib/address/b33.ts";
import {
  type ClientAuth,
  type Credentials,
  NO_CREDENTIALS,
  parseCredentials,
} from "../../lib/address/credentials.ts";
import { readPasted } from "../../lib/address/pasted.ts";
import { parseQuery } from "../../lib/address/query.ts";
import { type ErrorReport, I2pError, refused } from "../../lib/errors.ts";
import type { Destination } from "../../lib/structures/destination.ts";
import type { RouterAddresses } from "./addresses.ts";
import { askOverI2cp, askOverSam, flaggedFor } from "./keyring.ts";
import { askForName } from "./questions.ts";
import { Router, ROUTER_DOWN } from "./router.ts";
import { checkSamWord } from "./sam.ts";
import type { Wire } from "./wire.ts";

export interface RouterOptions extends RouterAddresses {
  /** `key=value` options for the SAM session that a client key needs. */
  readonly sessionOptions?: readonly string[];
  /**
   * `secret`, `clientKey` and `auth` override the book's own, and are stored if the answer needed
   * them.
   */
  readonly secret?: string;
  readonly clientKey?: string;
  readonly auth?: ClientAuth;
  readonly onProgress?: (done: number, total: number) => void;
}

/** The book's answer after the router was asked. `error` says why something is still missing. */
export interface RouterLookup extends Lookup {
  readonly error?: I2pError;
  readonly warnings?: readonly ErrorReport[];
}

const CONCURRENCY = 8;

class Asker {
  readonly #book: AddressBook;
  readonly #router: Router;
  readonly #routerForCredentials: Router;
  readonly #sessionOptions: readonly string[];
  readonly #given: Credentials;
  #down: I2pError | null = null;

  constructor(book: AddressBook, options: RouterOptions) {
    this.#book = book;
    this.#router = new Router("lookup", options);
    this.#routerForCredentials = new Router("lookup with credentials", options);
    this.#given = parseCredentials(options);
    this.#sessionOptions = options.sessionOptions?.map(checkSamWord) ?? [];
  }

  async ask(asked: string): Promise<RouterAnswer | I2pError> {
    if (this.#down) return this.#down;
    try {
      return await this.#routerFor(asked).talk((wire) => this.#ask(wire, asked));
    } catch (error) {
      if (!(error instanceof I2pError)) throw error;
      if (ROUTER_DOWN.includes(error.code)) this.#down = error;
      return error;
    }
  }

  /** Warns if the user gave a secret or a client key that no answer needed. */
  warnings(answers: readonly RouterAnswer[]): ErrorReport[] {
    const isUnused = (kind: "secret" | "clientKey"): boolean =>
      this.#given[kind] !== null && !answers.some(({ credentials }) => credentials?.[kind]);
    const unused = [isUnused("secret") && "secret", isUnused("clientKey") && "client key"]
      .filter(Boolean).join(" and ");
    if (!unused) return [];
    const message =
      `the ${unused} played no part in this answer, so nothing proves it, and it is ` +
      "not stored. `i2pbook add` stores it, and `i2pbook authorize` gives it to the router";
    return [{ code: "credentials_unused", message }];
  }

  #routerFor(asked: string): Router {
    const query = parseQuery(asked);
    if (query.kind !== "b33") return this.#router;
    const stored = this.#book.encryptedSite(query.b33) ?? NO_CREDENTIALS;
    const { needsSecret, needsKey } = flaggedFor(query.b33, stored);
    return needsSecret || needsKey ? this.#routerForCredentials : this.#router;
  }

  async #ask(wire: Wire, asked: string): Promise<RouterAnswer> {
    const query = parseQuery(asked);
    const answer = query.kind === "b33" ? await this.#askForEncrypted(wire, query.b33) : {
      destination: await this.#askForPlain(wire, asked, query.kind === "b32" ? query.hash : null),
    };
    if (query.kind === "b32" || query.kind === "b33") {
      checkAnswer(query, answer.destination, wire.port.endpoint.text);
    }
    return { asked, ...answer };
  }

  async #askForPlain(wire: Wire, asked: string, hash: Uint8Array | null): Promise<Destination> {
    const destination = await askForName(wire, asked, this.#router.timeout, hash);
    if (destination) return destination;
    throw refused("not_found", `the router did not find ${asked}`);
  }

  async #askForEncrypted(wire: Wire, b33: B33): Promise<Omit<RouterAnswer, "asked">> {
    const stored = this.#book.encryptedSite(b33) ?? NO_CREDENTIALS;
    // A given secret or key is used only for a site that needs one, as a lookup may be for many
    // sites.
    const secret = b33.needsSecret ? this.#given.secret : null;
    const clientKey = b33.needsKey ? this.#given.clientKey : null;
    const auth = clientKey ? this.#given.auth : this.#given.auth ?? stored.auth;
    const question = {
      b33,
      credentials: {
        secret: secret ?? stored.secret,
        clientKey: clientKey ?? stored.clientKey,
        auth,
      },
      isKeyOnTrial: clientKey !== null,
    };
    const { destination, used } = wire.port.protocol === "SAM"
      ? await askOverSam(wire, question, this.#sessionOptions)
      : await askOverI2cp(wire, question, this.#router.timeout);
    const proven = {
      secret: used.secret ? secret : null,
      clientKey: used.clientKey ? clientKey : null,
      auth: used.clientKey ? auth : null,
    };
    return { destination, credentials: proven };
  }
}

/** The names, b32 and b33 addresses that would complete the answer. */
function missing({ query: text, matches, ambiguous }: Lookup): string[] {
  if (matches.length > 0) {
    const open = matches.filter((match) => !match.destination || ambiguous && match.b33);
    return open.map((match) => (match.destination ? match.b33 : match.b32 ?? match.b33)!);
  }
  const { query } = readPasted(text);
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
  const results = await pMap(addresses, async (address) => {
    const result = await asker.ask(address);
    options.onProgress?.(++done, addresses.length);
    return result;
  }, { concurrency: CONCURRENCY });
  book.storeAnswers(
    results.filter((result): result is RouterAnswer => !(result instanceof I2pError)),
  );
  const byAddress = new Map(addresses.map((address, at) => [address, results[at]]));
  return wanted.map(([query, list]) => {
    const outcomes = list.map((address) => byAddress.get(address)!);
    const error = outcomes.find((one) => one instanceof I2pError);
    if (error) return { ...book.lookup(query), error };
    const answer = book.lookup(query);
    const mayNeedThem = wanted.length === 1 || answer.matches.some((match) => match.encrypted);
    const warnings = mayNeedThem ? asker.warnings(outcomes as RouterAnswer[]) : [];
    return warnings.length > 0 ? { ...answer, warnings } : answer;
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
