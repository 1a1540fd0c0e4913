/** What the router's own address book has under a name. Only public names are ever asked. */
import { type Site, siteOfDestination } from "../../lib/address/site.ts";
import { I2pError } from "../../lib/errors.ts";
import { within } from "../waiting.ts";
import { type Endpoint, isLoopbackHost } from "./endpoint.ts";
import { askForName } from "./resolve.ts";
import { noRouterToAsk, Router, ROUTER_DOWN, type RouterAddresses } from "./router.ts";

export interface RouterNamesOptions extends Omit<RouterAddresses, "timeout"> {
  /** The HTTP proxy of the router that is meant. */
  readonly proxy: Endpoint;
  /** Told why the router cannot be asked, each time that it is found so. */
  readonly onFailure?: (error: I2pError) => void;
  readonly times?: Partial<typeof TIMES>;
}

/** In milliseconds. */
const TIMES = {
  /** How long a request waits. i2pd may first search the network, and that answer comes later. */
  wait: 3000,
  talk: 20_000,
  /** How long the router's site is remembered, and how long that it gave none. */
  found: 60_000,
  missed: 10_000,
  /** How long its last answer stands in while it gives no other. A site may not bear a change. */
  standIn: 600_000,
};

interface Question {
  site: Site | null;
  /** When the router gave that. */
  answeredAt: number;
  expires: number;
  /** Settles with the answer, or once it has been waited for long enough. */
  waited?: Promise<unknown>;
}

/** The router behind that HTTP proxy, as it is asked for names. Null if its address is not known. */
export function routerForNames(
  proxy: Endpoint,
  { sam, i2cp, login, timeout }: RouterAddresses,
): Router | null {
  // The usual ports are this machine's, and say nothing of a router on another.
  if (!sam && !i2cp && !isLoopbackHost(proxy.text)) return null;
  // SAM goes first, as i2pd answers there from its book, with no search.
  return new Router({ ...sam ? { sam } : { i2cp }, login, timeout });
}

export class RouterNames {
  readonly #router: Router | null;
  readonly #onFailure: RouterNamesOptions["onFailure"];
  readonly #times: typeof TIMES;
  readonly #questions = new Map<string, Question>();
  readonly #closed = new AbortController();

  constructor({ sam, i2cp, login, proxy, onFailure, times }: RouterNamesOptions) {
    this.#times = { ...TIMES, ...times };
    this.#onFailure = onFailure;
    this.#router = routerForNames(proxy, { sam, i2cp, login, timeout: this.#times.talk });
  }

  /** Null if the router lacks the name, or cannot be asked. */
  async siteOf(name: string): Promise<Site | null> {
    const now = performance.now();
    let question = this.#questions.get(name);
    if (!question || question.expires < now) {
      this.#forgetOld(now);
      const { site = null, answeredAt = now } = this.#questions.get(name) ?? {};
      question = { site, answeredAt, expires: Infinity };
      question.waited = within(this.#times.wait, this.#ask(name, question));
      this.#questions.set(name, question);
    }
    await question.waited;
    return question.site;
  }

  /** Ends the questions that nobody waits for any more. */
  [Symbol.dispose](): void {
    this.#closed.abort();
  }

  async #ask(name: string, question: Question): Promise<void> {
    let lifetime = this.#times.missed;
    try {
      if (!this.#router) throw noRouterToAsk();
      const { timeout } = this.#router;
      const destination = await this.#router.talk(
        (wire) => askForName(wire, name, timeout),
        this.#closed.signal,
      );
      question.site = destination && siteOfDestination(destination);
      question.answeredAt = performance.now();
      if (destination) lifetime = this.#times.found;
    } catch (error) {
      const isDown = error instanceof I2pError && ROUTER_DOWN.includes(error.code);
      if (isDown && !this.#closed.signal.aborted) this.#onFailure?.(error);
    }
    question.expires = performance.now() + lifetime;
  }

  #forgetOld(now: number): void {
    for (const [name, { site, answeredAt, expires }] of this.#questions) {
      const isOfUse = site !== null && now - answeredAt < this.#times.standIn;
      if (expires < now && !isOfUse) this.#questions.delete(name);
    }
  }
}
