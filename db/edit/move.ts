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
import { answering, copiesOf, editEach, type EditResult, uncovered } from "./names.ts";

export interface MoveOptions {
  /** The book to take it from. By default the first that has the name. */
  readonly from?: Book;
  /** Lets it take the place of another site's entry. */
  readonly replace?: boolean;
}

export interface MoveResult extends EditResult {
  readonly from: Book;
  readonly book: Book;
  readonly warnings: readonly ErrorReport[];
}

/** Adds a target like this one to another book. */
function placeCopy(step: Step, target: Target, placing: Partial<Placing> & { book: Book }): void {
  const { book } = placing;
  // A public entry's source is exported, and the name that it was made from may be private by now.
  const source = madeFrom(target.source) ? step.source : target.source;
  addTarget(step, addressOf(step, target), { ...target, source, ...placing });
  if (target.destinationId !== null && target.givenAs) {
    // A hash keeps its destination, which stays out of the public view unless it was in it.
    const whole = siteOfDestination(readDestination(step.db, target.destinationId));
    const origin = target.veiled || book === "private" ? "private" : originOf(target.book);
    learnDestination(step, whole, origin);
  }
  if (target.b33 && book !== "router") {
    const mapping = { b33: unpackB33(target.b33), ...NO_CREDENTIALS, destination: null };
    saveMapping(step, mapping, "stored");
  }
}

/** Moves some of a name's public targets behind its private ones, as far as there is room. */
export function moveToPrivate(step: Step, name: string, sites: readonly Site[]): void {
  // Read anew, as moving another name may have completed one of them.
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
  const moving = answering(step, name, options.from);
  const from = moving[0].book;
  if (from === book) {
    // A private name is not private yet while a public book has it for the same site.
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

  // A name is private only once no public book has it, and no feed brings it back.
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
