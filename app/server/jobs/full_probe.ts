/** The probe of all sites, which can take hours. The page, the API or the schedule may start it. */
import { asI2pError, refused } from "../../../lib/errors.ts";
import { forPage } from "../../advice.ts";
import type { CallOptions } from "./calls.ts";
import type { Done } from "./operations.ts";

/** Work that has not ended yet. */
export interface Underway {
  readonly started: number;
  progress: string | null;
}

export type Outcome = Pick<Done, "message" | "warnings" | "failed">;

/** Only one full probe runs at a time, as two would ask the router at twice the pace. */
export class FullProbe {
  #underway: Underway & { readonly stop: AbortController; ended: Promise<unknown> } | null = null;
  #last: Outcome | null = null;

  get underway(): Underway | null {
    return this.#underway;
  }

  /** How the last full probe ended, if there has been one since the server started. */
  get last(): Outcome | null {
    return this.#last;
  }

  async run<Result extends Outcome>(
    work: (options: CallOptions) => Promise<Result>,
  ): Promise<Result> {
    if (this.#underway) throw refused("probe_running", "all sites are being checked already");
    const { promise: ended, resolve } = Promise.withResolvers<void>();
    const stop = new AbortController();
    const underway = this.#underway = {
      started: Date.now(),
      progress: null as string | null,
      stop,
      ended,
    };
    try {
      const result = await work({
        signal: stop.signal,
        progress: (text) => underway.progress = text,
      });
      const { message, warnings, failed } = result;
      this.#last = { message, warnings, failed };
      return result;
    } catch (error) {
      this.#last = { message: forPage(asI2pError(error)), failed: true };
      throw error;
    } finally {
      this.#underway = null;
      resolve();
    }
  }

  /** Stops the probe, and resolves once its results so far are saved. */
  async stop(): Promise<void> {
    this.#underway?.stop.abort();
    await this.#underway?.ended;
  }
}
