/** Stores the results of probes. This makes no step in the history. */
import { probeKeys, type ProbeTarget } from "../read/probe_targets.ts";
import type { Connection } from "../store/connection.ts";
import { saveProbe } from "../store/probes.ts";

export interface Finding {
  readonly target: ProbeTarget;
  readonly state: "up" | "down";
  readonly checked: number;
}

export function saveFindings(db: Connection, findings: readonly Finding[]): void {
  if (findings.length === 0) return;
  db.write(() => {
    for (const { target, state, checked } of findings) {
      for (const address of probeKeys(target)) {
        saveProbe(db, "owner", { address, state, checked });
        if (target.isPublic) saveProbe(db, "public", { address, state, checked });
      }
    }
  }, { create: false });
}
