/** The `counters` table: numbers that only grow, so that none is given out twice. */
import type { Connection } from "./connection.ts";

export const COUNTERS = ["step", "conflict", "public", "probe"] as const;
export type Counter = typeof COUNTERS[number];

export function readCounter(db: Connection, name: Counter): number {
  return db.value("SELECT value FROM counters WHERE name = ?", name)!;
}

export function advanceCounter(db: Connection, name: Counter): number {
  return db.value("UPDATE counters SET value = value + 1 WHERE name = ? RETURNING value", name)!;
}

export function raiseCounter(db: Connection, name: Counter, least: number): void {
  db.run("UPDATE counters SET value = max(value, ?) WHERE name = ?", least, name);
}
