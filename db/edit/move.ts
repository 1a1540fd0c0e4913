/** The user's `move`. */
import { unpackB33 } from "../../lib/address/b33.ts";
import { NO_CREDENTIALS } from "../../lib/address/credentials.ts";
import { readPastedName } from "../../lib/address/pasted.ts";
import { includesSite, type Site, siteOfDestination } from "../../lib/address/site.ts";
import { type Book, parseBook } from "../../lib/books.ts";
import { someOf } from "../../lib/encoding/text.ts";
import type { ErrorReport } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import { readDestination } from "../store/destinations.ts";
import { endLooseMappings, keepLooseMappings, saveMapping } from "../store/mappings.ts";
import type { Step } from "../store/step.ts";
import {
  addressOf,
  addTarget,
  endTarget,
  learnDestination,
  originOf,
  type Placing,
  positionBeside,
  type Target,
  targetsIn,
  targetsOf,
} from "../store/targets.ts";
import { afterUserEdit, nameTaken, removeForGood } from "./decisions.ts";
import { warningsOf } from "./entry_warnings.ts";
import { madeFrom } from "./known_site.ts";
import { answeringTargets, copiesOf, editEach, type EditResult, uncovered } from "./names.ts";

export interface MoveOptions {
  /** The book to take the name from. By default the first book that has the name. */
  readonly from?: Book;
  /**
   * Lets the name replace an entry of the same name, for another site, in the book that it moves
   * to.
   */
  readonly replace?: boolean;
}

export interface MoveResult extends EditResult {
  readonly from: Book;
  readonly book: Book;
  readonly warnings: readonly ErrorReport[];
}

/** Adds a copy of the target to the book that `placing` names. */
function placeCopy(step: Step, target: Target, placing: Partial<Placing> & { book: Book }): void {
  const { book } = placing;
  // Drop a source such as "user, from known.i2p": a public entry's source is exported, and
  // known.i2p may be private by now.
  const source = madeFrom(target.source) ? step.source : target.source;
  addTarget(step, addressOf(step, target), { ...target, source, ...placing });
  if (target.destinationId !== null && target.givenAs) {
    // The target was given as a b32, and its destination was learnt later. The copy keeps that
    // destination, but shows it to visitors only if the original did.
    const whole = siteOfDestination(readDestination(step.db, target.destinationId));
    const origin = target.veiled || book === "private" ? "private" : originOf(target.book);
    learnDestination(step, whole, origin);
  }
  if (target.b33 && book !== "router") {
    const mapping = { b33: unpackB33(target.b33), ...NO_CREDENTIALS, destination: null };
    saveMapping(step, mapping, "stored");
  }
}

/**
 * Moves the name's public targets for these sites to the private book, after any targets that the
 * name has there. Those that exceed the limit of targets are only removed.
 */
export function moveToPrivate(step: Step, name: string, sites: readonly Site[]): void {
  // Read the targets again: moving another name may have filled in the destination of one of them.
  const targets = targetsOf(step, name)
    .filter((target) => target.book !== "private" && includesSite(sites, target));
  for (const target of targets) removeForGood(step, target);
  for (const target of targets) {
    const own = targetsIn(step, name, "private");
    if (includesSite(own, target) || own.length >= LIMITS.targets) continue;
    placeCopy(step, target, {
      book: "private",
      pinned: false,
      position: positionBeside(own, "last"),
    });
  }
  keepLooseMappings(step);
  for (const book of new Set(targets.map((one) => one.book))) afterUserEdit(step, name, book);
}

function moveName(step: Step, name: string, book: Book, options: MoveOptions): MoveResult {
  const moving = answeringTargets(step, name, options.from);
  const from = moving[0].book;
  if (from === book) {
    // The name is in `book` already. If that is `private`, public copies of the entry must still be
    // removed.
    const copies = book === "private" && !options.from ? copiesOf(step, name, moving).slice(1) : [];
    if (copies.length > 0) moveToPrivate(step, name, moving);
    const books = copies.map(([first]) => first.book);
    return { name, from: books[0] ?? from, book, books, uncovered: null, warnings: [] };
  }
  const present = targetsIn(step, name, book);
  const others = present.filter((target) => !includesSite(moving, target));
  if (others.length > 0 && !options.replace) throw nameTaken(others[0]);
  for (const target of others) removeForGood(step, target);
  if (others.length > 0) endLooseMappings(step);

  // A move to `private` removes every public copy of the entry, and records the removals so that no
  // feed brings a copy back.
  const leaving = book === "private" ? copiesOf(step, name, moving).flat() : moving;
  for (const target of present) endTarget(step, target);
  for (const target of leaving) {
    if (book === "private" && target.book !== book) removeForGood(step, target);
    else endTarget(step, target);
  }
  const published = book === "private" ? [] : step.guard.allow(name, ...moving);
  const pinned = book === "router" && (others.length > 0 || present.some((one) => one.pinned));
  for (const target of moving) {
    const note = target.note ?? present.find((one) => one.note)?.note;
    placeCopy(step, target, { book, pinned, note });
  }
  keepLooseMappings(step);
  const books = [...new Set([...leaving.map((target) => target.book), book])];
  for (const one of books) afterUserEdit(step, name, one);
  const answersNow = uncovered(step, name, from);
  return {
    name,
    from,
    book,
    books,
    uncovered: answersNow === book ? null : answersNow,
    warnings: [...warningsOf(step, name, book, moving[0]), ...published],
  };
}

/** Moves names to a book with their notes and dates: all of them, or none. */
export function moveNames(
  step: Step,
  given: readonly string[],
  book: Book,
  options: MoveOptions,
): MoveResult[] {
  const names = [...new Set(given.map(readPastedName))];
  const to = parseBook(book);
  step.detail = `${someOf(names)} to ${to}`;
  return editEach(names, (name) => moveName(step, name, to, options));
}
