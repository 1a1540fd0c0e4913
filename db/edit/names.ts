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
  /** A later book that has the (old) name for another site, and now answers for it. */
  readonly uncovered: Book | null;
  /** Only there if there are some. */
  readonly warnings?: readonly ErrorReport[];
}

/** The name's targets in `book`, or else in the first book that has it. */
export function answering(step: Step, name: string, book: Book | undefined): Target[] {
  const targets = targetsOf(step, name);
  const wanted = book ? parseBook(book) : targets[0]?.book;
  const own = targets.filter((target) => target.book === wanted);
  if (own.length > 0) return own;
  throw refused("not_found", `${name} is not in the ${book ? `${book} ` : ""}book`);
}

export function uncovered(step: Step, name: string, book: Book): Book | null {
  const [first] = targetsOf(step, name);
  return first && comesBefore(book, first.book) ? first.book : null;
}

/** The name's targets in each book that has one of these sites for it. */
export function copiesOf(step: Step, name: string, sites: readonly Target[]): Target[][] {
  return [...Map.groupBy(targetsOf(step, name), (target) => target.book).values()]
    .filter((group) => group.some((target) => includesSite(sites, target)));
}

/** Without `book`, copies of the entry in later books go too, or the name would seem to stay. */
function removeName(step: Step, name: string, book: Book | undefined): EditResult {
  const own = answering(step, name, book);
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

/** Runs an edit for each of several things. If any is refused, the error has every cause. */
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
  /** By default the first that has the old name. Only if it is given may a public entry take a private name. */
  readonly book?: Book;
  readonly replace?: boolean;
  /** Refuses to make a private name public, whatever `book` says: for a book that the user did not choose. */
  readonly keepPrivate?: boolean;
}

export function renameName(
  step: Step,
  { from, to }: { from: string; to: string },
  options: RenameOptions,
): EditResult {
  const own = answering(step, from, options.book);
  const { book } = own[0];
  if (from === to) return { name: to, books: [], uncovered: null };
  const isExplicit = options.book !== undefined && !options.keepPrivate;
  const published = isExplicit && book !== "private" ? step.guard.allow(to, ...own) : [];
  // Before the name is called taken, as to replace it would be refused too.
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
  const own = answering(step, name, book);
  for (const target of own) {
    if (target.note !== note) changeTarget(step, target, { note, modified: step.time });
  }
  step.detail = name;
  return { name, books: [own[0].book], uncovered: null };
}
