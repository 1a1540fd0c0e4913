/** What signed lines do to the book. */
import { sha256 } from "../../lib/crypto/hash.ts";
import { DSA_SHA1 } from "../../lib/crypto/key_types.ts";
import {
  checkFeedRules,
  type FeedLine,
  parseFeedLine,
  REMOVALS,
  verifyFeedLine,
} from "../../lib/formats/feed_line.ts";
import type { LineOutcome } from "../../lib/formats/list_item.ts";
import { LIMITS } from "../../lib/limits.ts";
import { type Claim, claimValues, conflictState, SAME_CLAIM } from "../store/conflicts.ts";
import { replaceTargets } from "../edit/names.ts";
import {
  confirm,
  conflict,
  type Effect,
  holdersOf,
  ignored,
  obstacle,
  UNCHANGED,
} from "./entry_rules.ts";
import { holds, type Pointer, pointTo, sameSite } from "../../lib/address/site.ts";
import { APPLIED } from "../store/migrations.ts";
import type { Step } from "../store/step.ts";
import {
  addTarget,
  changeTarget,
  dropTarget,
  noteRemoval,
  positionBeside,
  type Target,
  targetsAt,
} from "../store/targets.ts";

type Verdict = readonly [LineOutcome, Effect];

function declined(effect: Effect): Verdict {
  if (effect.kind === "unchanged") return ["noted", effect];
  return [effect.kind === "conflicts" ? "conflict" : "ignored", effect];
}

/** One verified line, on its way into one book. */
class Command {
  readonly #step: Step;
  readonly #line: FeedLine;
  readonly #book: number;
  readonly pointer: Pointer;
  readonly old: Pointer | null;
  /** A date in the future counts as now, or one line could lock its name for good. */
  readonly date: number | null;

  constructor(step: Step, line: FeedLine, book: number, time: number) {
    this.#step = step;
    this.#line = line;
    this.#book = book;
    this.pointer = pointTo(line.destination);
    this.old = line.oldDestination && pointTo(line.oldDestination);
    this.date = line.date === null ? null : Math.min(line.date, time);
  }

  claim(name: string): Claim {
    return { book: this.#book, name, action: this.#line.action, pointer: this.pointer };
  }

  apply(): Verdict {
    const { action, oldName } = this.#line;
    if (REMOVALS.includes(action)) return this.#remove();
    const name = this.#line.name!;
    if (this.#isStale(name) || action === "changename" && this.#isStale(oldName!)) {
      return declined(this.#stale(name));
    }
    const [own, local] = holdersOf(this.#step, name, this.#book);
    if ((action === "changedest" || action === "adddest") && holds(own, this.old!)) {
      const verdict = this.#changeDestination(name, own);
      // The user's own copy of the name is now out of date.
      const outdated = holds(local, this.old!) && !holds(local, this.pointer);
      return outdated ? [verdict[0], conflict(this.#step, this.claim(name), local[0])] : verdict;
    }
    return this.#add(name, own, local);
  }

  #isStale(name: string): boolean {
    const { date } = this.#line;
    return date !== null && this.#step.db.value(
          `SELECT 1 FROM lines WHERE name = ? AND ${APPLIED} AND date > ?
           AND book = ? AND died IS NULL`,
          name,
          date,
          this.#book,
        ) === 1;
  }

  #stale(name: string): Effect {
    return ignored("stale", `the line is older than the last one applied to ${name}`);
  }

  #changeDestination(name: string, own: Target[]): Verdict {
    const [step, book, { action, destination }] = [this.#step, this.#book, this.#line];
    if (holds(own, this.pointer) && (action === "adddest" || own.length === 1)) {
      return [action === "adddest" ? "extended" : "applied", confirm(step, own, this.claim(name))];
    }
    if (action === "changedest") {
      replaceTargets(step, own, this.pointer, { name, book }, this.date ?? 0);
      return ["applied", { kind: "changed", name }];
    }
    if (own.length >= LIMITS.targets) {
      return declined(ignored("too_many_targets", `${name} has ${LIMITS.targets} targets already`));
    }
    const position = positionBeside(own, destination.sigType !== DSA_SHA1);
    addTarget(step, this.pointer, { name, book, position });
    return ["extended", { kind: "changed", name }];
  }

  /** Every other line says, in the end, that the name is to have this destination. */
  #add(name: string, own: Target[], local: Target[]): Verdict {
    const [step, book, { action, oldName }] = [this.#step, this.#book, this.#line];
    const claim = this.claim(name);
    const held = [...local, ...own];
    const isHeld = holds(held, this.pointer);
    const elders = oldName ? holdersOf(step, oldName, book).flat() : [];
    if (elders.length > 0 && !holds(elders, this.old ?? this.pointer)) {
      return declined(isHeld ? UNCHANGED : conflict(step, claim, elders[0]));
    }
    const barred = isHeld ? null : obstacle(step, claim, held[0], this.date);
    if (barred) return declined(barred);

    let effect: Effect = { kind: "added", name };
    const former = action === "changename" && oldName !== name ? this.#drop(oldName!) : undefined;
    if (isHeld) effect = confirm(step, held, claim);
    else addTarget(step, this.pointer, { name, book, note: former?.note, added: former?.added });
    if (former) effect = { kind: "changed", name };
    if (action === "changedest" && !holds(held, this.old!) && !sameSite(this.old!, this.pointer)) {
      noteRemoval(step, { book, name, site: this.old!, signed: this.date ?? 0 });
    }
    if (isHeld && !holds(own, this.pointer)) return ["noted", effect];
    if (action === "update" && isHeld) {
      const target = this.#find(name)!;
      changeTarget(step, target, { modified: step.time });
      effect = { kind: "changed", name };
    }
    return ["applied", effect];
  }

  #find(name: string): Target | undefined {
    return holdersOf(this.#step, name, this.#book)[0].find((one) => sameSite(one, this.pointer));
  }

  /** Takes the signer's destination from a name, even before the book has heard of the two. */
  #drop(name: string): Target | undefined {
    const target = this.#find(name);
    const signed = this.date ?? 0;
    if (target) dropTarget(this.#step, target, signed);
    else noteRemoval(this.#step, { book: this.#book, name, site: this.pointer, signed });
    return target;
  }

  #remove(): Verdict {
    const [step, { action, name: named }] = [this.#step, this.#line];
    const others = action === "removeall" ? targetsAt(step, this.pointer) : [];
    let count = 0;
    let effect = UNCHANGED;
    for (const name of new Set([named, ...others.map((target) => target.name)])) {
      if (name === null) continue;
      const [own, local] = holdersOf(step, name, this.#book);
      const usersCopy = local.find((target) => sameSite(target, this.pointer));
      const isHolder = holds(own, this.pointer);
      if (name !== named && !isHolder && !usersCopy) continue;
      if (this.#isStale(name)) {
        effect = this.#stale(name);
        continue;
      }
      if (this.#drop(name)) count++;
      if (usersCopy) effect = conflict(step, this.claim(name), usersCopy);
      else if (!isHolder && own.length + local.length > 0) {
        effect = ignored("not_holder", `the signer does not hold ${name}`);
      }
    }
    if (count === 0) return declined(effect);
    return [
      "applied",
      effect.kind === "conflicts" ? effect : { kind: "removed", name: named, count },
    ];
  }
}

function knownOutcome(step: Step, digest: Uint8Array, book: number): LineOutcome | undefined {
  const sql = "SELECT outcome FROM lines WHERE digest = ? AND book = ? AND died IS NULL";
  return step.db.value(sql, digest, book);
}

function record(
  step: Step,
  line: FeedLine,
  command: Command,
  row: { book: number; text: string; outcome: LineOutcome; source: string; time: number },
): void {
  const { pointer, old, date } = command;
  const digest = sha256(row.text);
  step.insert("lines", {
    ...row,
    digest,
    name: line.name,
    b32: pointer.b32,
    old_b32: old?.b32 ?? null,
    date,
  });
}

/** Stores a line from an export with the outcome that it had there. It is verified again. */
export function restoreLine(
  step: Step,
  row: { book: number; text: string; outcome: LineOutcome; source: string; time: number },
): void {
  if (knownOutcome(step, sha256(row.text), row.book)) return;
  const line = parseFeedLine(row.text);
  verifyFeedLine(line);
  record(step, line, new Command(step, line, row.book, row.time), row);
}

/**
 * Applies a signed line. One that the book has seen is neither verified nor applied again. A
 * `trusted` one has passed these checks already, on its way into another book.
 */
export function applyLine(
  step: Step,
  text: string,
  book: number,
  { trusted = false } = {},
): Effect {
  const known = knownOutcome(step, sha256(text), book);
  if (known === "ignored") return ignored("ignored_before", "as when this line was first seen");
  if (known === "conflict") {
    const line = parseFeedLine(text);
    const claim = new Command(step, line, book, step.time).claim(line.name ?? "");
    const isOpen = conflictState(step, claim) === "open";
    return isOpen ? { kind: "conflicts", name: line.name } : { kind: "ignored" };
  }
  if (known) return UNCHANGED;

  const first = parseFeedLine(text);
  if (!trusted) {
    verifyFeedLine(first);
    checkFeedRules(first, step.time);
  } else if (first.expires !== null && first.expires < step.time) return UNCHANGED;
  const effects: Effect[] = [];
  const queue = [{ line: first, text, source: step.source }];
  for (const { line, text, source } of queue) {
    const command = new Command(step, line, book, step.time);
    const [outcome, effect] = command.apply();
    record(step, line, command, { book, text, outcome, source, time: step.time });
    effects.push(effect);
    if (effect.kind === "added" || effect.kind === "changed") {
      const claim = command.claim(line.name!);
      queue.push(...settleClaims(step, claim));
    }
  }
  return effects[0];
}

/**
 * Once a name has a destination, the claim to it is met. And a change from B to C that came before
 * the one from A to B, and so was a conflict, is given back to be applied.
 */
function* settleClaims(
  step: Step,
  met: Claim,
): Iterable<{ line: FeedLine; text: string; source: string }> {
  const { name, book, pointer } = met;
  if (
    !step.mayHave("conflicts") ||
    !holdersOf(step, name, book)[0].some(({ b32 }) => b32 === pointer.b32)
  ) return;
  step.end("conflicts", SAME_CLAIM, ...claimValues(met));
  const rows = step.db.all<[id: number, text: string, source: string]>(
    `SELECT id, text, source FROM lines WHERE name = ? AND outcome = 'conflict' AND old_b32 = ?
     AND book = ? AND died IS NULL ORDER BY date`,
    name,
    pointer.b32,
    book,
  );
  for (const [id, text, source] of rows) {
    const line = parseFeedLine(text);
    const claim = new Command(step, line, book, step.time).claim(name);
    if (line.oldName || conflictState(step, claim) !== "open") continue;
    step.end("lines", "id = ?", id);
    step.end("conflicts", SAME_CLAIM, ...claimValues(claim));
    yield { line, text, source };
  }
}
