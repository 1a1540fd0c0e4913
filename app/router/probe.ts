/**
 * Finds out which sites are up, by asking the router for their LeaseSets. No site is connected to.
 *
 * A router that has no network misses every site. So sites are asked for in rounds, and a miss
 * counts only if the router has found a live site both before it and after its round.
 */
import pMap from "p-map";
import type { AddressBook, Finding, ProbeTarget, SiteState } from "../../db/mod.ts";
import { counted, withCommas } from "../../lib/encoding/text.ts";
import { type ErrorReport, failed, I2pError } from "../../lib/errors.ts";
import { isoTime } from "../../lib/time.ts";
import { pause } from "../waiting.ts";
import type { RouterAddresses } from "./addresses.ts";
import { type Doubt, LeaseSetSearch, type Search } from "./lease_set_search.ts";

export interface ProbeOptions extends RouterAddresses {
  /** Names in the book, or addresses. By default all but private names and encrypted sites. */
  readonly names?: readonly string[];
  /** Stops the probe. The results so far are kept. */
  readonly signal?: AbortSignal;
  readonly onResult?: (result: ProbeResult) => void;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface ProbeResult {
  readonly name: string | null;
  readonly b32: string | null;
  /** What this probe has found. After `unknown`, the book keeps the state that it had. */
  readonly state: SiteState;
  readonly checked: string;
  readonly lastUp: string | null;
}

export interface ProbeReport extends Record<SiteState, number> {
  /** How many more sites were asked for because they claim one of the names, in a conflict. */
  readonly claims: number;
  /** Why some sites are unknown. */
  readonly warnings: readonly ErrorReport[];
  /**
   * Set if the router could not be talked to. The sites that were left are unknown. A probe of all
   * sites also fails, with `needs_i2cp` and no call of `onResult`, if only SAM answers.
   */
  readonly error?: I2pError;
}

const CONCURRENCY = 8;
/** The least time from one search to the next, in ms. Each is work for other people's routers. */
const PACE = 50;
const ROUND = 48;
/**
 * A witness is a site that was up lately. If the router finds one, it has a network, and its misses
 * count. So many witnesses are tried.
 */
const WITNESSES = 3;
const SAVE_INTERVAL = 1000;

const DOUBTS: Readonly<Record<Doubt | "nothing_found", string>> = {
  needs_i2cp: "over SAM a router answers from its memory, so probing needs I2CP. In i2pd, set " +
    '"enabled = true" under [i2cp] in i2pd.conf. If SAM or I2CP is not on its usual port, give both',
  encrypted_site: "an encrypted site can be probed only through i2pd's SAM, and only if it needs " +
    "no secret or key",
  no_answer: "the router did not answer in time for some sites",
  nothing_found: "the router found no site that is up, and may have no network yet, so what it " +
    "missed is not marked as down",
};

/**
 * The targets that share an address, such as two names of one site. The router is asked once for
 * all.
 */
type Site = readonly ProbeTarget[];

/** A site that this probe or an earlier one has found up. See {@link WITNESSES}. */
type Witness = ProbeTarget | Pick<ProbeTarget, "b32" | "b33">;

class Probe {
  readonly #book: AddressBook;
  readonly #options: ProbeOptions;
  readonly #router: LeaseSetSearch;
  readonly #sites: Site[];
  readonly #counts = { up: 0, down: 0, unknown: 0, claims: 0 };
  readonly #doubts = new Set<keyof typeof DOUBTS>();
  readonly #asked = new Set<Site>();
  readonly #settled = new Set<Site>();
  #witnesses: Witness[];
  #unsaved: Finding[] = [];
  #savedAt = performance.now();
  #nextStart = 0;
  #error?: I2pError;
  #isOver = false;

  constructor(book: AddressBook, options: ProbeOptions) {
    this.#book = book;
    this.#options = options;
    this.#router = new LeaseSetSearch(options);
    const targets = book.probes.targets(options.names);
    this.#sites = [...Map.groupBy(targets, ({ b32, b33 }) => b33 ?? b32).values()];
    this.#witnesses = book.probes.lastSeenUp(WITNESSES).map((b32) => ({ b32, b33: null }));
  }

  async run(): Promise<ProbeReport> {
    const { signal } = this.#options;
    const aborted = Promise.withResolvers<void>();
    const onAbort = (): void => aborted.resolve();
    signal?.addEventListener("abort", onAbort);
    try {
      if (!signal?.aborted) await Promise.race([this.#askInRounds(), aborted.promise]);
      const left = signal?.aborted ? [] : this.#sites.filter((site) => !this.#settled.has(site));
      if (left.length > 0 && !this.#error) this.#doubts.add("nothing_found");
      for (const site of left) this.#settle(site, "unknown");
    } finally {
      this.#isOver = true;
      signal?.removeEventListener("abort", onAbort);
      this.#save();
    }
    const warnings = [...this.#doubts].map((code) => ({ code, message: DOUBTS[code] }));
    return { ...this.#counts, warnings, ...this.#error && { error: this.#error } };
  }

  async #askInRounds(): Promise<void> {
    const queue = [...this.#sites];
    const askedAgain = new Set<Site>();
    let doubtful: Site[] = [];
    // A probe of all sites first checks that the router finds a witness. Named sites are asked at
    // once.
    let works = !this.#options.names && queue.length > 0 && await this.#findsWitness();
    while (queue.length > 0 && !this.#error && !this.#isOver) {
      const missed: { site: Site; workedThen: boolean }[] = [];
      await pMap(queue.splice(0, ROUND), async (site) => {
        const search = await this.#ask(site);
        if (search === "found") works = true;
        if (search === "missed") missed.push({ site, workedThen: works });
      }, { concurrency: CONCURRENCY });
      if (missed.length > 0) works = await this.#findsWitness();
      for (const { site, workedThen } of missed) {
        if (workedThen && works) this.#settle(site, "down");
        else if (!askedAgain.has(site)) doubtful.push(site);
      }
      if (works) {
        for (const site of doubtful) askedAgain.add(site);
        queue.splice(0, 0, ...doubtful.slice(0, ROUND));
        for (const site of doubtful.slice(ROUND)) queue.push(site);
        doubtful = [];
      }
      this.#save();
    }
  }

  async #ask(site: Site): Promise<Search | null> {
    if (!site.some((target) => this.#mayAsk(target))) {
      this.#settled.add(site);
      return null;
    }
    const search = await this.#search(site[0]);
    if (search === null || this.#isOver) return null;
    if (search === "found") {
      this.#witnesses = [site[0], ...this.#witnesses].slice(0, WITNESSES);
      this.#settle(site, "up");
    } else if (search !== "missed") {
      this.#doubts.add(search);
      this.#settle(site, "unknown");
    }
    this.#options.onProgress?.(this.#asked.add(site).size, this.#sites.length);
    return search;
  }

  /**
   * Whether the site may still be asked for. A probe can take hours, and it may have been made
   * private.
   */
  #mayAsk(target: Witness): boolean {
    const isNamed = this.#options.names !== undefined && "name" in target;
    return isNamed || "isClaim" in target || this.#book.probes.isPublic(target.b32!);
  }

  async #findsWitness(): Promise<boolean> {
    for (const witness of this.#witnesses) {
      if (this.#mayAsk(witness) && await this.#search(witness) === "found") return true;
    }
    return false;
  }

  /** Null once the router has failed, or the probe has been ended. */
  async #search(site: Pick<ProbeTarget, "b32" | "b33">): Promise<Search | null> {
    if (!this.#error && !this.#isOver && !this.#router.isInVain(site)) {
      const wait = Math.max(0, this.#nextStart - performance.now());
      this.#nextStart = performance.now() + wait + PACE;
      await pause(wait);
    }
    if (this.#error || this.#isOver) return null;
    try {
      const search = await this.#router.search(site);
      if (search !== "needs_i2cp" || this.#options.names) return search;
      this.#doubts.add(search);
      throw failed(search, DOUBTS[search]);
    } catch (error) {
      if (!(error instanceof I2pError)) throw error;
      this.#error ??= error;
      return null;
    }
  }

  #settle(site: Site, state: SiteState): void {
    if (this.#isOver) return;
    this.#settled.add(site);
    const now = Date.now();
    const checked = isoTime(now);
    for (const target of site) {
      const { name, b32, b33, isClaim } = target;
      if (state !== "unknown") this.#unsaved.push({ target, state, checked: now });
      this.#counts[isClaim ? "claims" : state]++;
      if (isClaim || this.#error?.code === "needs_i2cp") continue;
      const lastUp = state === "up" ? checked : this.#book.probes.of(b33 ?? b32!).lastUp;
      this.#options.onResult?.({ name, b32, state, checked, lastUp });
    }
    if (performance.now() - this.#savedAt > SAVE_INTERVAL) this.#save();
  }

  #save(): void {
    this.#book.probes.save(this.#unsaved);
    this.#unsaved = [];
    this.#savedAt = performance.now();
  }
}

/** Probes the sites, and keeps the results in the book. Each is given to `onResult` as it comes. */
export async function probeSites(
  book: AddressBook,
  options: ProbeOptions = {},
): Promise<ProbeReport> {
  return await new Probe(book, options).run();
}

export function describeProbe({ up, down, unknown, claims }: ProbeReport): string {
  const besides = claims > 0 ? `, besides ${counted(claims, "claim")} in conflicts` : "";
  return `${withCommas(up)} up, ${withCommas(down)} down, ${withCommas(unknown)} unknown${besides}`;
}
