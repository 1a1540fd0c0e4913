/**
 * The only access that the rules for lists have to the book. The rules get no `Step` and no
 * `Connection`.
 */
import type { Site, SiteAddress } from "../../lib/address/site.ts";
import type { Book } from "../../lib/books.ts";
import type { LineOutcome } from "../../lib/formats/list_item.ts";
import {
  type Claim,
  type ClaimState,
  claimState,
  endOpenClaim,
  type Held,
  recordConflict,
} from "../store/conflicts.ts";
import {
  endLine,
  hasLineAfter,
  insertLine,
  type LineRecord,
  linesWaitingFor,
  outcomeOf,
  type StoredLine,
} from "../store/lines.ts";
import { hasSignedRemoval, noteRemoval, strongestRemoval } from "../store/removals.ts";
import type { Step } from "../store/step.ts";
import {
  addTarget,
  changeTarget,
  endTarget,
  learnDestination,
  originOf,
  type Placing,
  replaceTargets,
  type Target,
  targetsAt,
  targetsOf,
} from "../store/targets.ts";

/**
 * A target that a list must respect, but cannot change: the type lacks the fields that
 * {@link ListBook}'s changing methods need.
 */
export interface Guarded extends Held {
  readonly book: Book;
  readonly givenAs: string | null;
}

/** A name's targets, as far as a list may know them. */
export interface NameTargets {
  /** Those that the list may change. */
  readonly open: readonly Target[];
  /** For `router`: the user's own, which are those in `local` and the pinned ones. */
  readonly guarded: readonly Guarded[];
}

const NO_TARGETS: NameTargets = { open: [], guarded: [] };

/**
 * One of the three books, as a list may read and change it. Nothing here writes to another book, to
 * a mapping or to a decision of the user's, and nothing private can be read through a public book.
 */
export class ListBook {
  readonly #step: Step;
  readonly book: Book;
  readonly #removeAlls = new Map<string, number>();

  constructor(step: Step, book: Book) {
    this.#step = step;
    this.book = book;
  }

  get time(): number {
    return this.#step.time;
  }

  get source(): string {
    return this.#step.source;
  }

  targetsOf(name: string): NameTargets {
    const all = targetsOf(this.#step, name);
    if (all.length === 0) return NO_TARGETS;
    const here = all.filter((target) => target.book === this.book);
    if (this.book !== "router") return { open: here, guarded: [] };
    const local = all.filter((target) => target.book === "local");
    const isPinned = here.some((target) => target.pinned);
    return isPinned ? { open: [], guarded: [...local, ...here] } : { open: here, guarded: local };
  }

  /** The names whose open or guarded targets have the site. */
  namesOf(site: SiteAddress): string[] {
    const books = this.book === "router" ? ["local", "router"] : [this.book];
    return targetsAt(this.#step, site)
      .flatMap(({ name, book }) => name !== null && books.includes(book) ? name : []);
  }

  /** Whether the current import or update added this target. */
  isNew(target: Target): boolean {
    return target.born === this.#step.id;
  }

  add(site: SiteAddress, placing: Omit<Placing, "book"> & { name: string }): void {
    addTarget(this.#step, site, { ...placing, book: this.book });
  }

  /** Gives the site's destination to the targets that are only its hash. True if there were any. */
  complete(site: SiteAddress): boolean {
    const { changes } = this.#step;
    learnDestination(this.#step, site, originOf(this.book));
    return this.#step.changes > changes;
  }

  touch(target: Target): void {
    changeTarget(this.#step, target, { modified: this.time });
  }

  /** Takes a target from its name. `signed` is the date of the signed line that asks for it. */
  drop(target: Target, signed: number): void {
    endTarget(this.#step, target);
    this.noteRemoval(target.name!, target, signed);
  }

  /**
   * Points the target's name to one site alone. `signed` is the date of the signed line that asks
   * for it.
   */
  replace({ name }: Target, site: SiteAddress, signed: number): void {
    const lost = replaceTargets(this.#step, site, { name: name!, book: this.book });
    for (const target of lost) this.noteRemoval(name!, target, signed);
  }

  noteRemoval(name: string, { b32, plainB33 }: Site, signed: number): void {
    noteRemoval(this.#step, { book: this.book, name, b32, plainB33, signed });
  }

  /**
   * Who removed the site from the name: "user", or a signed line, with the date of the newest. Null
   * if nobody did.
   */
  removalOf(name: string, site: Site): "user" | { readonly signed: number } | null {
    if (!this.#step.mayHave("removals")) return null;
    const removal = strongestRemoval(this.#step.db, name, site, this.book);
    if (!removal) return null;
    return removal.signed === null ? "user" : { signed: removal.signed };
  }

  hasSignedRemoval(name: string): boolean {
    return hasSignedRemoval(this.#step, name, this.book);
  }

  /** Counts a `removeall` of the site, and gives how many this list has had. */
  countRemoveAll(b32: string): number {
    const count = (this.#removeAlls.get(b32) ?? 0) + 1;
    this.#removeAlls.set(b32, count);
    return count;
  }

  claimState(claim: Omit<Claim, "book">): ClaimState {
    return claimState(this.#step, { ...claim, book: this.book });
  }

  recordConflict(claim: Omit<Claim, "book">, held: Held): void {
    recordConflict(this.#step, { ...claim, book: this.book }, held);
  }

  /**
   * Ends the claim's conflict if it is open. A dismissed conflict is the user's decision, and
   * stays.
   */
  endOpenClaim(claim: Omit<Claim, "book">): void {
    endOpenClaim(this.#step, { ...claim, book: this.book });
  }

  get mayHaveConflicts(): boolean {
    return this.#step.mayHave("conflicts");
  }

  outcomeOf(text: string): LineOutcome | undefined {
    return outcomeOf(this.#step, text, this.book);
  }

  hasLineAfter(name: string, date: number): boolean {
    return hasLineAfter(this.#step, name, this.book, date);
  }

  recordLine(line: Omit<LineRecord, "book">): void {
    insertLine(this.#step, { ...line, book: this.book });
  }

  linesWaitingFor(name: string, b32: string): StoredLine[] {
    return linesWaitingFor(this.#step, name, this.book, b32);
  }

  /** Lets a line that {@link linesWaitingFor} gave be judged anew. */
  reopenLine(line: StoredLine): void {
    endLine(this.#step, line);
  }
}
