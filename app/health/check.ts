/** One thing that `status` and the page's Status look at. */

export type CheckName =
  | "settings"
  | "book"
  | "server"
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
  /** How to mend it. One that is ok has advice if it is worth the user's notice all the same. */
  readonly advice: string | null;
}

/** Names open if these hold. Without the others they open less well, or not yet. */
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
