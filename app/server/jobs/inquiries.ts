/** The page's questions to the jump services. Each goes on even if the user leaves the page. */
import type { AddressBook } from "../../../db/mod.ts";
import type { ResolvedRouter } from "../../router/addresses.ts";
import {
  askableName,
  type AskOptions,
  type AskResult,
  askServices,
  type ServiceAnswer,
} from "../../router/ask_services.ts";
import { RecentMap } from "../recent_map.ts";

/** The asking of all services for one name. */
export interface Inquiry {
  readonly started: number;
  /** The answers that have come so far. */
  readonly answers: readonly ServiceAnswer[];
  readonly ended: Promise<unknown>;
  stop(): void;
}

const NAMES_KEPT = 20;

export class Inquiries {
  readonly services: readonly string[];
  readonly #router: ResolvedRouter;
  readonly #byName = new RecentMap<string, Inquiry>(NAMES_KEPT);

  constructor(router: ResolvedRouter, services: readonly string[]) {
    this.#router = router;
    this.services = services;
  }

  ask(book: AddressBook, name: string, options?: AskOptions): Promise<AskResult> {
    // The `timeout` setting is meant for the router's lookups, so the services keep their default.
    const router = { ...this.#router, timeout: undefined };
    return askServices(book, name, { ...router, services: this.services, ...options });
  }

  of(name: string): Inquiry | undefined {
    return this.#byName.get(name);
  }

  isUnderway({ answers }: Inquiry): boolean {
    return answers.length < this.services.length;
  }

  /**
   * Starts asking for the name. If that is under way already, as after a double click, gives that
   * inquiry.
   */
  start(book: AddressBook, given: string): Inquiry {
    const name = askableName(book, given);
    const earlier = this.of(name);
    if (earlier && this.isUnderway(earlier)) return earlier;
    const [stop, answers] = [new AbortController(), [] as ServiceAnswer[]];
    const ended = this.ask(book, name, {
      signal: stop.signal,
      onAnswer: (answer) => answers.push(answer),
    });
    const inquiry = { started: Date.now(), answers, ended, stop: () => stop.abort() };
    this.#byName.set(name, inquiry);
    return inquiry;
  }
}
