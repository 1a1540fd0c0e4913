/** One thing that `status` and the page's Status look at. */

export type CheckName =
  | "settings"
  | "book"
  | "server"
  | "sharing"
  | "router-proxy"
  | "router-names"
  | "probes"
  | "browser"
  | "i2p-only"
  | "feeds"
  | "conflicts";

export interface Check {
  readonly name: CheckName;
  readonly ok: boolean;
  readonly detail: string;
  /** How to mend the fault. A check that is ok may have advice too, which is shown as a note. */
  readonly advice: string | null;
}

/** The checks that must pass for a name to open in the browser. */
const NEEDED: readonly CheckName[] = ["book", "server", "router-proxy"];

export const RESTART = "then run `i2pbook restart`";

export function passed(name: CheckName, detail: string, advice: string | null = null): Check {
  return { name, ok: true, detail, advice };
}

export function broken(name: CheckName, detail: string, advice: string): Check {
  return { name, ok: false, detail, advice };
}

export function namesOpen(checks: readonly Check[]): boolean {
  return checks.every(({ name, ok }) => ok || !NEEDED.includes(name));
}
