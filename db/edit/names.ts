/** The user's own changes to names. */
import type { Address } from "../../lib/address/address.ts";
import { type Book, bookNumber, BOOKS } from "../../lib/books.ts";
import { refused } from "../../lib/errors.ts";
import type { Value } from "../store/connection.ts";
import { holds, labelOf, type Pointer, pointerOf, sameSite } from "../../lib/address/site.ts";
import { type HistoryTable, PRIVATE } from "../store/migrations.ts";
import type { Step } from "../store/step.ts";
import {
  addTarget,
  changeTarget,
  dropTarget,
  endTarget,
  type Placing,
  type Target,
  targetsAt,
  targetsOf,
} from "../store/targets.ts";

/** What `remove`, `rename` and `note` did. */
export interface EditResult {
  readonly name: string | null;
  /** The books that were changed. */
  readonly books: readonly Book[];
  /** A later book that has the (old) name for another site, and now answers for it. */
  readonly uncovered: Book | null;
}

/** Points a name to one site alone. Its note and the date when it was added carry over. */
export function replaceTargets(
  step: Step,
  old: readonly Target[],
  pointer: Pointer,
  placing: Placing,
  signed: number | null,
): void {
  // The new one first: dropping the last target of a key would take its mapping along.
  addTarget(step, pointer, {
    ...placing,
    ...old.length > 0 && { added: old[0].added, modified: step.time },
    note: placing.note ?? old.find((target) => target.note)?.note,
  });
  // Adding may have completed an old target, and so given it a new row.
  const current = targetsOf(step, placing.name!).filter((target) => target.book === placing.book);
  const newest = Math.max(...current.map((target) => target.id));
  for (const target of current) {
    if (target.id === newest) continue;
    if (sameSite(target, pointer) && (pointer.b33 || !target.b33)) endTarget(step, target);
    else dropTarget(step, target, signed);
  }
}

/** After the user's edit, a name's signed lines no longer lead to it, and some claims are moot. */
export function afterUserEdit(step: Step, name: string, book: number): void {
  // A private edit must not change what becomes of a feed, or the public book would betray it.
  const isPrivate = Number(book === PRIVATE);
  const end = (table: HistoryTable, condition: string, ...values: Value[]): void =>
    step.end(table, `name = ? AND (book = 0) = ? AND ${condition}`, name, isPrivate, ...values);
  end("lines", "(book = ? OR outcome = 'conflict')", book);
  const targets = targetsOf(step, name).filter((one) => Number(one.book === PRIVATE) === isPrivate);
  if (targets.length === 0) end("conflicts", "NOT dismissed");
  for (const target of targets.filter((one) => one.book === book)) {
    end("conflicts", "claim = ? AND action NOT LIKE 'remove%'", labelOf(target));
  }
}

/** The name's targets in `book`, or else in the first book that has it. */
function answering(step: Step, name: string, book: Book | undefined): Target[] {
  const targets = targetsOf(step, name);
  const number = book ? bookNumber(book) : targets[0]?.book;
  const own = targets.filter((target) => target.book === number);
  if (own.length > 0) return own;
  throw refused("not_found", `${name} is not in the ${book ? `${book} ` : ""}book`);
}

function uncovered(step: Step, name: string, book: number): Book | null {
  const [first] = targetsOf(step, name);
  return first && first.book > book ? BOOKS[first.book] : null;
}

/** Without `book`, copies of the entry in later books go too, or the name would seem to stay. */
export function removeName(step: Step, name: string, book?: Book): EditResult {
  const own = answering(step, name, book);
  const groups = [...Map.groupBy(book ? own : targetsOf(step, name), (one) => one.book).values()]
    .filter((group) => group.some((target) => holds(own, target)));
  for (const target of groups.flat()) dropTarget(step, target, null);
  for (const [first] of groups) afterUserEdit(step, name, first.book);
  step.detail = name;
  const books = groups.map(([first]) => BOOKS[first.book]);
  return { name, books, uncovered: uncovered(step, name, own[0].book) };
}

export function removeNameless(step: Step, address: Address): EditResult {
  const pointer = pointerOf(address);
  const targets = targetsAt(step, pointer);
  const nameless = targets.filter((target) => target.name === null);
  if (nameless.length === 0) {
    const names = [...new Set(targets.map((target) => target.name))].join(", ");
    throw refused(
      "not_found",
      names ? `that address has a name: remove ${names}` : "that address is not in the book",
    );
  }
  for (const target of nameless) dropTarget(step, target, null);
  step.detail = labelOf(pointer);
  return { name: null, books: ["private"], uncovered: null };
}

export function renameName(
  step: Step,
  [from, to]: [string, string],
  options: { book?: Book; replace?: boolean },
): EditResult {
  const own = answering(step, from, options.book);
  const { book } = own[0];
  if (from === to) return { name: to, books: [], uncovered: null };
  const taken = targetsOf(step, to).filter((target) => target.book <= book);
  if (taken.length > 0 && !options.replace) throw nameTaken(taken[0]);
  for (const target of own) {
    // The copy keeps a key's mapping alive while the old row is dropped.
    changeTarget(step, target, { name: to, modified: step.time });
    dropTarget(step, target, null);
  }
  for (const target of taken) dropTarget(step, target, null);
  afterUserEdit(step, from, book);
  for (const one of new Set([book, ...taken.map((target) => target.book)])) {
    afterUserEdit(step, to, one);
  }
  step.detail = `${from} to ${to}`;
  return { name: to, books: [BOOKS[book]], uncovered: uncovered(step, from, book) };
}

export function noteName(step: Step, name: string, note: string | null, book?: Book): EditResult {
  const own = answering(step, name, book);
  for (const target of own) {
    if (target.note !== note) changeTarget(step, target, { note, modified: step.time });
  }
  step.detail = name;
  return { name, books: [BOOKS[own[0].book]], uncovered: null };
}

export function nameTaken(holder: Target): Error {
  return refused(
    "name_taken",
    `${holder.name} is taken: in the ${BOOKS[holder.book]} book it points to ${labelOf(holder)}. ` +
      "Give --replace to change that",
  );
}
