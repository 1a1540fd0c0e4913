/** What the router's own address book has under a name. No private name is ever asked. */
import { type Site, siteOfDestination } from "../../lib/address/site.ts";
import { I2pError } from "../../lib/errors.ts";
import { within } from "../waiting.ts";
import type { RouterSource } from "./addresses.ts";
import { askForName, identifyRouter } from "./questions.ts";
import { Router, ROUTER_DOWN, type RouterKind } from "./router.ts";
import type { Protocol } from "./wire.ts";

export interface RouterNamesOptions {
  /** Called with the cause, each time that the router turns out to be down or refuses us. */
  readonly onFailure?: (error: I2pError) => void;
  readonly times?: Partial<typeof TIMES>;
}

export type NameAnswer =
  | { readonly outcome: "has"; readonly site: Site }
  | { readonly outcome: "lacks"; readonly protocol?: Protocol }
  | { readonly outcome: "cannot be asked" };

const NO_ANSWER: NameAnswer = { outcome: "cannot be asked" };

/** In milliseconds. */
const TIMES = {
  /**
   * How long a request waits for the router. If i2pd first searches the network, its late answer
   * serves later requests.
   */
  wait: 3000,
  talk: 20_000,
  /** How long an answer is cached: `found` if the router has the name, and else `missed`. */
  found: 60_000,
  missed: 10_000,
  /**
   * How long the router's last answer is used while the router is silent. If the Host switched to
   * the b32 in mid-visit, the user would be logged out.
   */
  standIn: 600_000,
};

interface Question {
  answer: NameAnswer;
  /** When the router gave `answer`. */
  answeredAt: number;
  expires: number;
  /** Settles once the router has answered, or `TIMES.wait` has passed. */
  waited?: Promise<unknown>;
}

export class RouterNames {
  readonly #router: Router;
  readonly #onFailure: RouterNamesOptions["onFailure"];
  readonly #times: typeof TIMES;
  readonly #questions = new Map<string, Question>();
  readonly #closed = new AbortController();
  #kind?: { readonly asked: Promise<RouterKind>; expires: number };

  constructor(router: RouterSource, { onFailure, times }: RouterNamesOptions = {}) {
    this.#times = { ...TIMES, ...times };
    this.#onFailure = onFailure;
    this.#router = new Router("names", { ...router, timeout: this.#times.talk });
  }

  async ask(name: string): Promise<NameAnswer> {
    const now = performance.now();
    let question = this.#questions.get(name);
    if (!question || question.expires < now) {
      this.#forgetOld(now);
      const { answer = NO_ANSWER, answeredAt = now } = this.#questions.get(name) ?? {};
      question = { answer, answeredAt, expires: Infinity };
      question.waited = within(this.#times.wait, this.#ask(name, question));
      this.#questions.set(name, question);
    }
    await question.waited;
    return question.answer;
  }

  /** As `ask`, but without the cached answer. */
  askAnew(name: string): Promise<NameAnswer> {
    this.#questions.delete(name);
    return this.ask(name);
  }

  /** Whether the router is Java I2P or i2pd. Null if it cannot be asked. */
  kind(): Promise<RouterKind> {
    const now = performance.now();
    if (!this.#kind || this.#kind.expires < now) {
      const identified = this.#router.talk(identifyRouter, this.#closed.signal).catch(() => null);
      const asked = within(this.#times.wait, identified).then((kind) => {
        if (kind) this.#kind!.expires = now + this.#times.found;
        return kind ?? null;
      });
      this.#kind = { asked, expires: now + this.#times.missed };
    }
    return this.#kind.asked;
  }

  /** Aborts the lookups that are still running. */
  [Symbol.dispose](): void {
    this.#closed.abort();
  }

  async #ask(name: string, question: Question): Promise<void> {
    const started = performance.now();
    let lifetime = this.#times.missed;
    try {
      const { destination, protocol } = await this.#router.talk(
        async (wire) => ({
          destination: await askForName(wire, name, this.#router.timeout),
          protocol: wire.port.protocol,
        }),
        this.#closed.signal,
      );
      question.answeredAt = performance.now();
      // i2pd also says no if it has the name but cannot find the site. A slow no means that it has
      // searched, and so does not show that it lacks the name.
      const hasSearched = question.answeredAt - started > this.#times.wait;
      if (destination) question.answer = { outcome: "has", site: siteOfDestination(destination) };
      else question.answer = hasSearched ? NO_ANSWER : { outcome: "lacks", protocol };
      if (destination) lifetime = this.#times.found;
    } catch (error) {
      const isDown = error instanceof I2pError && ROUTER_DOWN.includes(error.code);
      if (isDown && !this.#closed.signal.aborted) this.#onFailure?.(error);
    }
    question.expires = performance.now() + lifetime;
  }

  #forgetOld(now: number): void {
    for (const [name, { answer, answeredAt, expires }] of this.#questions) {
      const isOfUse = answer.outcome === "has" && now - answeredAt < this.#times.standIn;
      if (expires < now && !isOfUse) this.#questions.delete(name);
    }
  }
}
