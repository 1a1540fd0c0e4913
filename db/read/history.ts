import type { Book } from "../../lib/books.ts";
import { isoTime } from "../../lib/time.ts";
import type { Connection } from "../store/connection.ts";
import { livedAfter, pastSources, pastTargets } from "../store/lifetimes.ts";
import { findStep, lastSteps, type StepRow } from "../store/steps.ts";

/** One command that changed the book. */
export interface HistoryStep {
  readonly step: number;
  readonly time: string;
  readonly command: string;
  readonly detail: string;
}

/** What one step did to one name in one book. `before` and `after` are b32 or b33 addresses. */
export interface NameChange extends HistoryStep {
  readonly name: string;
  readonly book: Book;
  readonly change: "added" | "changed" | "removed";
  readonly source: string;
  readonly before: readonly string[];
  readonly after: readonly string[];
}

/** The commands whose changes come from someone other than the user. */
const FROM_A_LIST = ["import", "update", "accept"];

export function historyStep({ id, time, command, detail }: StepRow): HistoryStep {
  return { step: id, time: isoTime(time), command, detail };
}

/** The newest first. */
export function listSteps(db: Connection, limit: number, before?: number): HistoryStep[] {
  return lastSteps(db, limit, before).map(historyStep);
}

/** The newest first. */
export function nameHistory(db: Connection, name: string): NameChange[] {
  const targets = pastTargets(db, name);
  const sources = pastSources(db, name);
  const ids = new Set(targets.flatMap(({ born, died }) => died ? [born, died] : [born]));
  const steps = [...ids].sort((a, b) => b - a).flatMap((id) => findStep(db, id) ?? []);

  return steps.flatMap((step) => {
    const touched = targets.filter(({ born, died }) => born === step.id || died === step.id);
    return [...Map.groupBy(touched, ({ book }) => book)].map(([book, changed]): NameChange => {
      const addressesAfter = (id: number): string[] =>
        targets.filter((target) => target.book === book && livedAfter(target, id))
          .map(({ address }) => address);
      const [before, after] = [addressesAfter(step.id - 1), addressesAfter(step.id)];
      const list = sources.get(step.id) ?? changed.find(({ born }) => born === step.id)?.source;
      const source = FROM_A_LIST.includes(step.command) && list || "user";
      return {
        ...historyStep(step),
        name,
        book,
        change: before.length === 0 ? "added" : after.length === 0 ? "removed" : "changed",
        source: step.command === "lookup" ? "router" : source,
        before,
        after,
      };
    });
  });
}

/** What a step did, for people. */
export function describeStep(step: HistoryStep | NameChange): string {
  if (!("change" in step)) return step.detail;
  const [before, after] = [step.before.join(", "), step.after.join(", ")];
  const what = before === after
    ? "edited"
    : step.change === "changed"
    ? `${before} to ${after}`
    : `${step.change} ${after || before}`;
  return `${what} (${step.book}, from ${step.source})`;
}
