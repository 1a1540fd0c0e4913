/**
 * The `probes` table: whether each site was up at its last probe. Each view has its own rows, so
 * that visitors cannot see that a private name was probed, even if its site also has a public name.
 */
import type { Connection } from "./connection.ts";
import { advanceCounter } from "./counters.ts";
import { type View, VIEW_NUMBER } from "./tables.ts";

export interface ProbeRow {
  /** A b32, or a flagless b33. */
  readonly address: string;
  readonly state: "up" | "down";
  readonly checked: number;
  readonly lastUp: number | null;
}

export function findProbe(db: Connection, address: string): ProbeRow | undefined {
  return db.row(
    `SELECT address, state, checked, last_up AS lastUp FROM probes
     WHERE view = ${VIEW_NUMBER.owner} AND address = ?`,
    address,
  );
}

export function saveProbe(
  db: Connection,
  view: View,
  { address, state, checked }: Omit<ProbeRow, "lastUp">,
): void {
  db.run(
    `INSERT INTO probes VALUES (?1, ?2, ?3, ?4, iif(?3 = 'up', ?4, NULL))
     ON CONFLICT DO UPDATE SET state = ?3, checked = ?4, last_up = iif(?3 = 'up', ?4, last_up)`,
    VIEW_NUMBER[view],
    address,
    state,
    checked,
  );
  if (view === "public") advanceCounter(db, "probe");
}

/** The sites that were up when last asked for as public ones, the latest first. */
export function lastSeenUp(db: Connection): Iterable<{ address: string }> {
  return db.each(
    `SELECT address FROM probes WHERE view = ${VIEW_NUMBER.public} AND state = 'up'
     ORDER BY last_up DESC`,
  );
}
