/** The counts of an import. */
export interface ImportCounts {
  added: number;
  unchanged: number;
  changed: number;
  removed: number;
  conflicts: number;
  rejected: number;
  /** Sound lines that a rule sets aside, such as one that brings back a removed name. */
  ignored: number;
  /** Addresses kept without a name. */
  nameless: number;
  subscriptions: number;
}

const COUNTED = [
  "added",
  "changed",
  "removed",
  "unchanged",
  "conflicts",
  "rejected",
  "ignored",
  "nameless",
  "subscriptions",
] as const;

/** Such as "3 added, 1 conflict". */
export function describeCounts(counts: Partial<ImportCounts>): string {
  return COUNTED.filter((kind) => counts[kind])
    .map((kind) => `${counts[kind]} ${counts[kind] === 1 ? kind.replace(/(?<!s)s$/, "") : kind}`)
    .join(", ") || "nothing new";
}
