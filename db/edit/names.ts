/** The user's `remove`, `rename` and `note`. */
import type { Address } from "../../lib/address/address.ts";
import { readPasted } from "../../lib/address/pasted.ts";
import { includesSite, labelOf, siteOf } from "../../lib/address/site.ts";
import { type Book, comesBefore, parseBook } from "../../lib/books.ts";
import { someOf } from "../../lib/encoding/text.ts";
import {
  attempt,
  badInput,
  type ErrorReport,
  I2pError,
  refused,
  reworded,
} from "../../lib/errors.ts";
import { endLooseMappings } from "../store/mappings.ts";
import type { Step } from "../store/step.ts";
import { changeTarget, type Target, targetsAt, targetsOf } from "../store/targets.ts";
import { afterUserEdit, nameTaken, removeForGood } from "./decisions.ts";
import { warningsOf } from "./entry_warnings.ts";

/** What `remove`, `rename` and `note` did. */
export interface EditResult {
  readonly name: string | null;
  /** The books that were changed. */
  readonly books: readonly Book[];
  /**
   * A book later in the lookup order that has the (old) name for another site, and now answers
   * lookups of that name.
   */
  readonly uncovered: Book | null;
  /** Absent if there are no warnings. */
  readonly warnings?: readonly ErrorReport[];
}

/**
 * The name's targets in `book` or, without `book`, in the first book that has the name. Throws if
 * there are none.
 */
export function answeringTargets(step: Step, name: string, book: Book | undefined): Target[] {
  const targets = targetsOf(step, name);
  const wanted = book ? parseBook(book) : targets[0]?.book;
  const own = targets.filter((target) => target.book === wanted);
  if (own.length > 0) return own;
  throw refused("not_found", `${name} is not in the ${book ? `${book} ` : ""}book`);
}

/** The book that now answers lookups of the name, if it comes after `book` in the lookup order. */
export function uncovered(step: Step, name: string, book: Book): Book | null {
  const [first] = targetsOf(step, name);
  return first && comesBefore(book, first.book) ? first.book : null;
}

/**
 * The name's targets, grouped by book, for each book in which the name points to one of these
 * sites.
 */
export function copiesOf(step: Step, name: string, sites: readonly Target[]): Target[][] {
  return [...Map.groupBy(targetsOf(step, name), (target) => target.book).values()]
    .filter((group) => group.some((target) => includesSite(sites, target)));
}

/**
 * Without `book`, copies of the entry in later books are removed too, or a lookup would still find
 * the name.
 */
function removeName(step: Step, name: string, book: Book | undefined): EditResult {
  const own = answeringTargets(step, name, book);
  const groups = book ? [own] : copiesOf(step, name, own);
  for (const target of groups.flat()) removeForGood(step, target);
  const books = groups.map(([first]) => first.book);
  for (const one of books) afterUserEdit(step, name, one);
  return { name, books, uncovered: uncovered(step, name, own[0].book) };
}

function removeNameless(step: Step, address: Address): EditResult {
  const targets = targetsAt(step, siteOf(address));
  const nameless = targets.filter((target) => target.name === null);
  if (nameless.length === 0) {
    const names = someOf([...new Set(targets.map((target) => target.name!))]);
    throw refused(
      "not_found",
      names ? `that address has a name: remove ${names}` : "that address is not in the book",
    );
  }
  for (const target of nameless) removeForGood(step, target);
  return { name: null, books: ["private"], uncovered: null };
}

/**
 * Runs `edit` on each name or address. If any edits are refused, throws one error that lists their
 * causes.
 */
export function editEach<T, Result>(things: readonly T[], edit: (thing: T) => Result): Result[] {
  if (things.length === 0) throw badInput("bad_usage", "give at least one name");
  const outcomes = things.map((thing) => attempt(() => edit(thing)));
  const errors = outcomes.filter((outcome) => outcome instanceof I2pError);
  if (errors.length === 0) return outcomes as Result[];
  const [first] = errors;
  if (things.length === 1) throw first;
  const causes = someOf(errors.map(({ message }) => message));
  throw reworded(first, `nothing was changed: ${causes}`);
}

/** Removes names, and addresses that have none: all of them, or nothing. */
export function removeEntries(step: Step, given: readonly string[], book?: Book): EditResult[] {
  const wanted = new Map<string, Address | null>();
  for (const { query } of given.map(readPasted)) {
    if (query.kind === "name") wanted.set(query.name, null);
    else {
      const address: Address = query.kind === "bytes" ? { kind: "b32", hash: query.bytes } : query;
      wanted.set(labelOf(siteOf(address)), address);
    }
  }
  const results = editEach(
    [...wanted],
    ([label, address]) => address ? removeNameless(step, address) : removeName(step, label, book),
  );
  endLooseMappings(step);
  step.detail = someOf([...wanted.keys()]);
  return results;
}

export interface RenameOptions {
  /**
   * The book to rename in. By default the first that has the old name. A public entry can be
   * renamed to a name that is or was private only if `book` is given.
   */
  readonly book?: Book;
  readonly replace?: boolean;
  /**
   * Refuses to make a private name public, whatever `book` says. Set it when the caller, and not
   * the user, chose `book`.
   */
  readonly keepPrivate?: boolean;
}

export function renameName(
  step: Step,
  { from, to }: { from: string; to: string },
  options: RenameOptions,
): EditResult {
  const own = answeringTargets(step, from, options.book);
  const { book } = own[0];
  if (from === to) return { name: to, books: [], uncovered: null };
  const isExplicit = options.book !== undefined && !options.keepPrivate;
  const published = isExplicit && book !== "private" ? step.guard.allow(to, ...own) : [];
  // Check this first: the "name is taken" error below advises replacing, which the guard would then
  // refuse.
  if (book !== "private") step.guard.check(to, own[0]);
  const taken = targetsOf(step, to).filter((target) => !comesBefore(book, target.book));
  if (taken.length > 0 && !options.replace) throw nameTaken(taken[0]);
  const isReplacement = book === "router" && taken.length > 0;
  for (const target of taken) removeForGood(step, target);
  for (const target of own) {
    const pinned = target.pinned || isReplacement;
    changeTarget(step, target, { name: to, modified: step.time, pinned });
    removeForGood(step, target);
  }
  afterUserEdit(step, from, book);
  for (const one of new Set([book, ...taken.map((target) => target.book)])) {
    afterUserEdit(step, to, one);
  }
  endLooseMappings(step);
  step.detail = `${from} to ${to}`;
  const warnings = [...warningsOf(step, to, book, own[0]), ...published];
  const result = { name: to, books: [book], uncovered: uncovered(step, from, book) };
  return warnings.length > 0 ? { ...result, warnings } : result;
}

export function noteName(step: Step, name: string, note: string | null, book?: Book): EditResult {
  const own = answeringTargets(step, name, book);
  for (const target of own) {
    if (target.note !== note) changeTarget(step, target, { note, modified: step.time });
  }
  step.detail = name;
  return { name, books: [own[0].book], uncovered: null };
}
