/** Taking back any earlier step, as a new step. What later steps have changed stays as it is. */
import { keepsCredentials } from "../../lib/address/credentials.ts";
import { someOf } from "../../lib/encoding/text.ts";
import { type ErrorReport, type I2pError, refused } from "../../lib/errors.ts";
import { type HistoryStep, historyStep } from "../read/history.ts";
import {
  keepLooseMappings,
  mappingVersion,
  namesGainedSince,
  saveMapping,
} from "../store/mappings.ts";
import { holdersAfter, shownByHashAlone } from "../store/lifetimes.ts";
import type { Step } from "../store/step.ts";
import { findStep, FORGET, RESTORE } from "../store/steps.ts";
import { forgetValidators } from "../store/subscriptions.ts";
import type { HistoryTable } from "../store/tables.ts";
import { completeFromBook, targetsAt, veilTarget } from "../store/targets.ts";
import {
  type TargetVersion,
  targetVersionsSince,
  type Version,
  versionsSince,
} from "../store/versions.ts";
import { type Timeline, timelinesOf } from "./timeline.ts";
import { freeName } from "./decisions.ts";
import { watchSideEffects } from "./side_effects.ts";
import { cannotTakeBackRestore } from "./undo.ts";

/** The new step, and the one that it took back. */
export interface RevertResult extends HistoryStep {
  readonly reverted: HistoryStep;
  /** The names, addresses and feeds that later steps have changed, and that stay as they are. */
  readonly left: readonly string[];
  /**
   * Warns of the things in `left`, of anything private that has become public, and of secrets and
   * client keys that were lost or had to stay.
   */
  readonly warnings: readonly ErrorReport[];
}

function blocked(step: Step, id: number, timelines: readonly Timeline<Version>[]): I2pError {
  const rows = timelines.flatMap((timeline) => timeline.all);
  const later = [...new Set(rows.flatMap(({ born, died }) => [born, died ?? born]))]
    .filter((one) => one > id).sort((a, b) => b - a);
  const [steps, have, those] = later.length > 1
    ? ["steps", "have", "those"]
    : ["step", "has", "that"];
  const hasRestore = later.some((one) => findStep(step.db, one)?.command === RESTORE);
  return refused(
    "revert_blocked",
    `step ${id} cannot be taken back: ${steps} ${someOf(later.map(String))} ${have} since ` +
      `changed ${someOf(timelines.map((timeline) => timeline.subject))}. ` +
      (hasRestore
        ? "A restore cannot be reverted"
        : `If ${those} may go too, revert ${those} first`),
  );
}

/**
 * The names that later steps have changed again, which the revert leaves alone. If one of a
 * rename's two names is among them, so is the other.
 */
function overtaken(targets: readonly Timeline<TargetVersion>[]): Timeline<TargetVersion>[] {
  const direct = targets.filter((timeline) => timeline.isOvertaken);
  const made = new Set(direct.flatMap((timeline) => timeline.made.map((row) => row.entry)));
  const ended = new Set(direct.flatMap((timeline) => timeline.ended.map((row) => row.entry)));
  return targets.filter((timeline) =>
    timeline.isOvertaken || timeline.ended.some((row) => made.has(row.entry)) ||
    timeline.made.some((row) => ended.has(row.entry))
  );
}

function takeBackTargets(step: Step, timeline: Timeline<TargetVersion>): TargetVersion[] {
  if (!timeline.changedSince("content")) return timeline.takeBack(step, "targets", "content");
  return timeline.wasChanged ? timeline.takeBack(step, "targets", "identity") : [];
}

/**
 * Reverts step `id` for one mapping, unless names that were added since need its secret or client
 * key: then it returns those names. Call it after the targets have been taken back.
 */
function takeBackMapping(step: Step, id: number, timeline: Timeline<Version>): string[] {
  const [before, after] = [timeline.before, timeline.after]
    .map(([row]) => row ? mappingVersion(step.db, row.id) : null);
  const wouldLose = after && !(before && keepsCredentials(before, after));
  if (timeline.isOvertaken) {
    // A name that the revert brings back needs its old secret and key, unless there are newer ones.
    const isNeeded = namesGainedSince(step.db, timeline.subject, step.id - 1).length > 0;
    if (before && isNeeded) saveMapping(step, before, "stored");
    return [];
  }
  const needing = wouldLose ? namesGainedSince(step.db, timeline.subject, id - 1) : [];
  if (needing.length === 0) timeline.takeBack(step, "mappings", "content");
  return needing;
}

/**
 * Hides destinations that the revert of step `id` would leave showing. A public name that was given
 * as a b32 may have learnt its destination in another step, which the revert does not touch. Such a
 * target is veiled if the destination is private again, or has become private since.
 */
function veilAgain(step: Step, id: number): void {
  for (const { id: destination, b32 } of shownByHashAlone(step.db, id)) {
    const [before, after, lately] = [id - 1, id, step.id - 1]
      .map((moment) => holdersAfter(step.db, destination, moment));
    const isPrivateAgain = !before.isShown && (before.isHeldInPrivate || lately.isHeldInPrivate);
    const hasBecomePrivate = !lately.isShown && lately.isHeldInPrivate && !after.isHeldInPrivate;
    if (!isPrivateAgain && !hasBecomePrivate) continue;
    for (const target of targetsAt(step, { b32, plainB33: null, b33: null, destination: null })) {
      if (target.givenAs === b32 && !target.veiled) veilTarget(step, target);
    }
  }
}

function warningsOf(left: readonly string[], needing: readonly string[]): ErrorReport[] {
  const warnings = [];
  if (left.length > 0) {
    const message = `what later steps have changed is left as it is: ${someOf(left)}`;
    warnings.push({ code: "partly_reverted", message });
  }
  if (needing.length > 0) {
    const message = `what the book knows of the encrypted site stays, for ${someOf(needing)}`;
    warnings.push({ code: "credentials_kept", message });
  }
  return warnings;
}

export function revertStep(step: Step, id: number): RevertResult {
  const { db } = step;
  const old = findStep(db, id);
  if (!old) throw refused("not_found", `the history has no step ${id}`);
  if (old.command === FORGET) {
    throw refused("nothing_to_undo", "an erased history is gone for good");
  }
  if (old.command === RESTORE) throw cannotTakeBackRestore();

  const timelinesIn = (table: HistoryTable) => timelinesOf(versionsSince(db, table, id), id);
  const targets = timelinesOf(targetVersionsSince(db, id), id);
  const [mappings, subscriptions] = [timelinesIn("mappings"), timelinesIn("subscriptions")];
  const inTheWay = [
    ...overtaken(targets),
    ...[...mappings, ...subscriptions].filter((timeline) => timeline.isOvertaken),
  ];
  const left = new Set(inTheWay.map((timeline) => timeline.subject));
  const isFree = (timeline: Timeline<Version>): boolean => !left.has(timeline.subject);
  const hasRest = [...targets, ...subscriptions].some((one) => one.wasChanged && isFree(one));
  if (inTheWay.length > 0 && !hasRest) throw blocked(step, id, inTheWay);

  const sideEffects = watchSideEffects(db);
  const revived = targets.filter(isFree).flatMap((timeline) => takeBackTargets(step, timeline));
  const needing = mappings.flatMap((timeline) => takeBackMapping(step, id, timeline));
  for (const table of ["subscriptions", "removals", "lines", "conflicts"] as const) {
    for (const timeline of timelinesIn(table).filter(isFree)) {
      timeline.takeBack(step, table, "content");
    }
  }
  if (step.changes === 0) {
    const cause = needing.length > 0
      ? `${someOf(needing)} needs what it stored`
      : "later steps have replaced it";
    throw refused("revert_blocked", `nothing is left of step ${id} to take back: ${cause}`);
  }
  for (const { name, book } of targets.filter(isFree).flatMap((timeline) => timeline.after)) {
    if (name) freeName(step, name, book, id);
  }
  veilAgain(step, id);
  for (const { b32 } of revived) if (b32) completeFromBook(step, b32);
  keepLooseMappings(step);
  forgetValidators(db);

  const detail = step.detail = `step ${id} (${old.command} ${old.detail.slice(0, 200)})`;
  return {
    ...historyStep({ id: step.id, time: step.time, command: "revert", detail }),
    reverted: historyStep(old),
    left: [...left],
    warnings: [...warningsOf([...left], needing), ...sideEffects()],
  };
}
