/** What signed lines do to a book. */
import {
  includesSite,
  sameSite,
  type SiteAddress,
  siteOfDestination,
} from "../../lib/address/site.ts";
import { DSA_SHA1 } from "../../lib/crypto/key_types.ts";
import {
  checkFeedRules,
  type FeedLine,
  parseFeedLine,
  REMOVALS,
  verifyFeedLine,
} from "../../lib/formats/feed_line.ts";
import type { LineOutcome, SignedItem } from "../../lib/formats/list_item.ts";
import { LIMITS } from "../../lib/limits.ts";
import { UNDATED } from "../store/removals.ts";
import { positionBeside, type Target } from "../store/targets.ts";
import {
  confirm,
  conflict,
  type Effect,
  heldBy,
  ignored,
  type ListClaim,
  refusalOf,
  removedBefore,
  UNCHANGED,
} from "./entry_rules.ts";
import type { Guarded, ListBook } from "./list_book.ts";

/** What the book remembers of a line, and what the report says of it. */
interface Verdict {
  readonly outcome: LineOutcome;
  readonly effect: Effect;
}

/** A line that has been verified, and where and when it was first seen. */
interface Sighting {
  readonly line: FeedLine;
  readonly text: string;
  readonly source: string;
  readonly time: number;
}

function declined(effect: Effect): Verdict {
  if (effect.kind === "unchanged") return { outcome: "noted", effect };
  return { outcome: effect.kind === "conflicts" ? "conflict" : "ignored", effect };
}

function stale(name: string): Effect {
  return ignored("stale", `the line is older than the last one applied to ${name}`);
}

/** Applies one verified signed line to one book. */
class Command {
  readonly #book: ListBook;
  readonly #sighting: Sighting;
  readonly #line: FeedLine;
  readonly #site: SiteAddress;
  readonly #oldSite: SiteAddress | null;
  /** A date in the future counts as now, or one line could lock its name for good. */
  readonly #date: number | null;

  constructor(book: ListBook, sighting: Sighting) {
    const { line, time } = sighting;
    this.#book = book;
    this.#sighting = sighting;
    this.#line = line;
    this.#site = siteOfDestination(line.destination);
    this.#oldSite = line.oldDestination && siteOfDestination(line.oldDestination);
    this.#date = line.date === null ? null : Math.min(line.date, time);
  }

  claim(name: string = this.#line.name ?? ""): ListClaim {
    return { name, action: this.#line.action, site: this.#site };
  }

  record(outcome: LineOutcome): void {
    const { line: { action, name }, text, source, time } = this.#sighting;
    const [b32, oldB32] = [this.#site.b32!, this.#oldSite?.b32 ?? null];
    this.#book.recordLine({
      outcome,
      action,
      name,
      b32,
      oldB32,
      date: this.#date,
      source,
      time,
      text,
    });
  }

  apply(): Verdict {
    const { action, oldName } = this.#line;
    if (REMOVALS.includes(action)) return this.#remove();
    const name = this.#line.name!;
    if (this.#isStale(name) || action === "changename" && this.#isStale(oldName!)) {
      return declined(stale(name));
    }
    const { open, guarded } = this.#book.targetsOf(name);
    if (!this.#movesName || !includesSite(open, this.#oldSite!)) {
      return this.#add(name, open, guarded);
    }
    const verdict = this.#changeDestination(name, open);
    // An `adddest` line contains the full old destination and is published, so a target that has
    // only its b32 may show it too.
    if (verdict.outcome === "extended") this.#book.complete(this.#oldSite!);
    const outdatesUsersCopy = verdict.outcome !== "ignored" &&
      includesSite(guarded, this.#oldSite!) && !includesSite(guarded, this.#site);
    if (!outdatesUsersCopy) return verdict;
    return { ...verdict, effect: conflict(this.#book, this.claim(), guarded[0]) };
  }

  get #movesName(): boolean {
    return this.#line.action === "changedest" || this.#line.action === "adddest";
  }

  get #signed(): number {
    return this.#date ?? UNDATED;
  }

  #isStale(name: string): boolean {
    return this.#line.date !== null && this.#book.hasLineAfter(name, this.#line.date);
  }

  #changeDestination(name: string, open: readonly Target[]): Verdict {
    const [book, site, { action, destination }] = [this.#book, this.#site, this.#line];
    const outcome = action === "adddest" ? "extended" : "applied";
    if (includesSite(open, site)) {
      if (action === "adddest" || open.length === 1) {
        return { outcome, effect: confirm(book, open, this.claim()) };
      }
    } else if (book.removalOf(name, site) === "user") {
      return declined(removedBefore(name));
    } else if (book.claimState(this.claim()) === "dismissed") {
      return declined(ignored("dismissed_before", `you dismissed this site's claim on ${name}`));
    }
    if (action === "changedest") book.replace(open[0], site, this.#signed);
    else if (open.length < LIMITS.targets) {
      const position = positionBeside(open, destination.sigType === DSA_SHA1 ? "last" : "first");
      book.add(site, { name, position });
    } else {
      return declined(ignored("too_many_targets", `${name} has ${LIMITS.targets} targets already`));
    }
    return { outcome, effect: { kind: "changed", name } };
  }

  /** Why the name cannot have this site, or null if it can, or has it already. */
  #refusal(name: string, held: readonly Guarded[]): Effect | null {
    const [book, { oldName }] = [this.#book, this.#line];
    const isHeld = includesSite(held, this.#site);
    const ofOldName = oldName ? heldBy(book, oldName) : [];
    if (ofOldName.length > 0 && !includesSite(ofOldName, this.#oldSite ?? this.#site)) {
      return isHeld ? UNCHANGED : conflict(book, this.claim(), ofOldName[0]);
    }
    if (isHeld) return null;
    // The site that the user removed does not come back under a new key.
    if (this.#movesName && held.length === 0 && book.removalOf(name, this.#oldSite!) === "user") {
      return removedBefore(name);
    }
    return refusalOf(book, this.claim(), held[0], this.#date);
  }

  /**
   * Applies any line but a removal or a move from the name's current destination. Each such line
   * asks that the name point to the line's destination.
   */
  #add(name: string, open: readonly Target[], guarded: readonly Guarded[]): Verdict {
    const [book, site, { action, oldName }] = [this.#book, this.#site, this.#line];
    const held = [...guarded, ...open];
    const refusal = this.#refusal(name, held);
    if (refusal) return declined(refusal);

    const isHeld = includesSite(held, site);
    const former = action === "changename" && oldName !== name ? this.#drop(oldName!) : undefined;
    const { note, added, modified } = former ?? {};
    let effect: Effect = { kind: "added", name };
    if (isHeld) effect = confirm(book, held, this.claim());
    else book.add(site, { name, note, added, modified });
    if (former) effect = { kind: "changed", name };
    if (action === "changedest" && !includesSite([...held, site], this.#oldSite!)) {
      book.noteRemoval(name, this.#oldSite!, this.#signed);
    }
    if (isHeld && !includesSite(open, site)) return { outcome: "noted", effect };
    if (action === "update" && isHeld) {
      book.touch(this.#openTarget(name)!);
      effect = { kind: "changed", name };
    }
    return { outcome: "applied", effect };
  }

  #openTarget(name: string): Target | undefined {
    return this.#book.targetsOf(name).open.find((target) => sameSite(target, this.#site));
  }

  /**
   * Takes the signer's destination from a name. If the name lacks that destination, the removal is
   * recorded all the same, so that an older line cannot add it later.
   */
  #drop(name: string): Target | undefined {
    const target = this.#openTarget(name);
    if (target) this.#book.drop(target, this.#signed);
    else this.#book.noteRemoval(name, this.#site, this.#signed);
    return target;
  }

  #remove(): Verdict {
    const [book, site, { action, name: named }] = [this.#book, this.#site, this.#line];
    // Limited, as each `removeall` goes through all of the site's names, of which there may be
    // thousands.
    if (action === "removeall" && book.countRemoveAll(site.b32!) > LIMITS.removeAlls) {
      const cause = `a list may have ${LIMITS.removeAlls} removeall lines of one site`;
      return declined(ignored("too_many_lines", cause));
    }
    const names = new Set(action === "removeall" ? book.namesOf(site) : []);
    if (named) names.add(named);
    let count = 0;
    let effect = UNCHANGED;
    for (const name of names) {
      if (this.#isStale(name)) {
        effect = stale(name);
        continue;
      }
      const { open, guarded } = book.targetsOf(name);
      const usersCopy = guarded.find((target) => sameSite(target, site));
      const dropped = this.#drop(name);
      if (dropped) count++;
      if (usersCopy) effect = conflict(book, this.claim(name), usersCopy);
      else if (!dropped && open.length + guarded.length > 0) {
        effect = ignored("not_holder", `the signer does not hold ${name}`);
      }
    }
    if (count === 0) return declined(effect);
    if (effect.kind !== "conflicts") effect = { kind: "removed", name: named, count };
    return { outcome: "applied", effect };
  }
}

function seenNow(book: ListBook, line: FeedLine, text: string): Sighting {
  return { line, text, source: book.source, time: book.time };
}

/**
 * Call this when a name has gained the site that `met` claims. It ends that claim's conflict, and
 * yields the lines that were waiting for the site. For example, a move from B to C that arrived
 * before the move from A to B was a conflict, and can be applied now.
 */
function* settleClaims(book: ListBook, met: ListClaim): Iterable<Sighting> {
  const { name, site: { b32 } } = met;
  if (!book.mayHaveConflicts || !book.targetsOf(name).open.some((one) => one.b32 === b32)) return;
  book.endOpenClaim(met);
  for (const waiting of book.linesWaitingFor(name, b32!)) {
    const line = parseFeedLine(waiting.text);
    const sighting = { ...seenNow(book, line, waiting.text), source: waiting.source };
    const claim = new Command(book, sighting).claim();
    if (line.oldName || book.claimState(claim) !== "open") continue;
    book.reopenLine(waiting);
    yield sighting;
  }
}

/**
 * Applies a line that has been verified, and then any earlier lines that were in conflict only for
 * lack of it.
 */
export function applyVerifiedLine(book: ListBook, line: FeedLine, text: string): Effect {
  const effects: Effect[] = [];
  const queue = [seenNow(book, line, text)];
  for (const sighting of queue) {
    const command = new Command(book, sighting);
    const { outcome, effect } = command.apply();
    command.record(outcome);
    effects.push(effect);
    if (effect.kind === "added" || effect.kind === "changed") {
      queue.push(...settleClaims(book, command.claim()));
    }
  }
  return effects[0];
}

function effectOfKnownLine(book: ListBook, text: string, outcome: LineOutcome): Effect {
  if (outcome === "ignored") return ignored("ignored_before", "as when this line was first seen");
  if (outcome === "overruled") return ignored("overruled", "you have since changed that name");
  if (outcome !== "conflict") return UNCHANGED;
  const line = parseFeedLine(text);
  const claim = new Command(book, seenNow(book, line, text)).claim();
  return book.claimState(claim) === "open"
    ? { kind: "conflicts", name: line.name }
    : { kind: "ignored" };
}

/** Applies a signed line. One that the book has seen is neither verified nor applied again. */
export function applyLine(book: ListBook, { text }: SignedItem): Effect {
  const known = book.outcomeOf(text);
  if (known) return effectOfKnownLine(book, text, known);
  const line = parseFeedLine(text);
  verifyFeedLine(line);
  checkFeedRules(line, book.time);
  return applyVerifiedLine(book, line, text);
}

/** Stores a line from an export with the outcome that it had there. It is verified again. */
export function restoreLine(
  book: ListBook,
  { outcome, ...seen }: Omit<Sighting, "line"> & { outcome: LineOutcome },
): void {
  if (book.outcomeOf(seen.text)) return;
  const line = parseFeedLine(seen.text);
  verifyFeedLine(line);
  new Command(book, { ...seen, line }).record(outcome);
}
