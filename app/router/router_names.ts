/** What the router's own address book has under a name. No private name is ever asked. */
import { type Site, siteOfDestination } from "../../lib/address/site.ts";
import { I2pError } from "../../lib/errors.ts";
import { within } from "../waiting.ts";
import type { RouterSource } from "./addresses.ts";
import { askForName, identifyRouter } from "./questions.ts";
import { Router, ROUTER_DOWN, type RouterKind } from "./router.ts";
import type { Protocol } from "./wire.ts";

export interface RouterNamesOptions {
  /** Told why the router cannot be asked, each time that it is found so. */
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
  /** How long a request waits. i2pd may first search the network, and that answer comes later. */
  wait: 3000,
  talk: 20_000,
  /** How long the router's site is remembered, and how long that it gave none. */
  found: 60_000,
  missed: 10_000,
  /**
   * How long its last site is used while the router does not answer. If the Host switched to the
   * b32 in mid-visit, the user would be logged out.
   */
  standIn: 600_000,
};

interface Question {
  answer: NameAnswer;
  /** When the router gave that. */
  answeredAt: number;
  expires: number;
  /** Settles with the answer, or once it has been waited for long enough. */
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

  /** Sets aside what is remembered of the name. */
  askAnew(name: string): Promise<NameAnswer> {
    this.#questions.delete(name);
    return this.ask(name);
  }

  /** Which router it is. Null if it cannot be asked. */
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

  /** Ends the questions that nobody waits for any more. */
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
      // i2pd also says no if it has the name but cannot find the site. A slow no is surely that.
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
