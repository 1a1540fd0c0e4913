/** The `targets` table: what each name points to, and the addresses that have no name. */
import {
  type LabelledSite,
  sameSite,
  type Site,
  type SiteAddress,
  siteOfDestination,
} from "../../lib/address/site.ts";
import type { Book } from "../../lib/books.ts";
import { refused } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import { findDestination, readDestination, storeDestination } from "./destinations.ts";
import type { Value } from "./statements.ts";
import type { Step } from "./step.ts";
import { AMONG, type Bit, BOOK, BOOK_NAME, HISTORY_COLUMNS, IS_OWN, IS_PRIVATE } from "./tables.ts";

/** A target's name, book and position, and the details that are stored with it. */
export interface Placing {
  readonly name: string | null;
  readonly book: Book;
  readonly position?: number;
  readonly pinned?: boolean;
  readonly source?: string | null;
  readonly added?: number;
  readonly modified?: number | null;
  readonly note?: string | null;
}

interface Columns extends Required<Placing> {
  readonly source: string;
  readonly destinationId: number | null;
  /** The b32 or the flagless b33, unless it was given as a destination. */
  readonly givenAs: string | null;
  readonly b33: string | null;
  readonly veiled: boolean;
}

/**
 * A live target. A private target that was given as a b33 has the b32 of its proven destination. A
 * public target does not, as private knowledge must not affect how a feed is applied.
 */
export interface Target extends Columns, LabelledSite {
  readonly id: number;
  readonly born: number;
}

/** Where a destination was learnt. One from a private entry must not show in the public view. */
export type Origin = "public" | "private";

export function originOf(book: Book): Origin {
  return book === "private" ? "private" : "public";
}

const INSERT = `INSERT INTO targets (id, born, ${HISTORY_COLUMNS.targets})
  VALUES (?, ?${", ?".repeat(HISTORY_COLUMNS.targets.length)})`;

function select(condition: string): string {
  return `SELECT t.id, t.born, name, ${BOOK_NAME} AS book, position, destination AS destinationId,
      given_as AS givenAs, b33, veiled, pinned, source, added, modified, note,
      iif(b33 IS NULL, coalesce(d.b32, given_as), (
        SELECT b32 FROM mappings m JOIN destinations proven ON proven.id = m.destination
        WHERE m.plain_b33 = given_as AND m.died IS NULL AND t.${IS_PRIVATE})) AS b32,
      iif(b33 IS NULL, d.plain_b33, given_as) AS plainB33
    FROM targets t LEFT JOIN destinations d ON d.id = destination
    WHERE ${condition} AND died IS NULL ORDER BY t.book, position`;
}

const BY_NAME = select("name = ?");
// SQLite uses no index for a column with a "+" before it. Here that makes it go by the ids.
const BY_IDS = select(`t.id ${AMONG} AND +name = ?`);
const BY_SOURCE = select(`book = ${BOOK.router} AND source = ?`);
// Always true. The index `targets_destination` has `book` before `veiled`, and SQLite searches by a
// later column only if each earlier one has a condition. Else it would read all of a site's names.
const IN_ANY_BOOK = `book IN (${Object.values(BOOK)})`;
const WAITING = select("given_as = ? AND destination IS NULL AND b33 IS NULL");
const VEILED = select(`destination = ? AND ${IN_ANY_BOOK} AND veiled = 1`);

function read(step: Step, sql: string, ...values: Value[]): Target[] {
  type Row = Omit<Target, "veiled" | "pinned"> & { veiled: Bit; pinned: Bit };
  return step.db.all<Row>(sql, ...values)
    .map((row) => ({ ...row, veiled: row.veiled === 1, pinned: row.pinned === 1 }));
}

/** A name's targets in every book, in lookup order: `private`, `local`, `router`. */
export function targetsOf(step: Step, name: string): Target[] {
  if (!step.bulk) return read(step, BY_NAME, name);
  const ids = step.bulk.names.find(name);
  return ids ? read(step, BY_IDS, ids, name) : [];
}

export function targetsIn(step: Step, name: string, book: Book): Target[] {
  return targetsOf(step, name).filter((target) => target.book === book);
}

/** The targets in `router` that came from that source. */
export function targetsFrom(step: Step, source: string): Target[] {
  return read(step, BY_SOURCE, source);
}

/** The address as the target was given it. */
export function addressOf(step: Step, { givenAs, b33, destinationId }: Target): SiteAddress {
  if (givenAs === null) return siteOfDestination(readDestination(step.db, destinationId!));
  return b33
    ? { destination: null, b32: null, plainB33: givenAs, b33 }
    : { destination: null, b32: givenAs, plainB33: null, b33 };
}

/**
 * The SQL condition and value that find the site's targets: by its key if the site is a b33, and
 * otherwise by its destination or b32.
 */
function givenLike(step: Step, site: SiteAddress): { condition: string; value: Value } {
  if (site.b33) return { condition: "given_as = ?", value: site.plainB33 };
  const id = destinationInBook(step, site.b32);
  return id === null
    ? { condition: "given_as = ?", value: site.b32 }
    : { condition: "destination = ?", value: id };
}

/** Every target that is this site, however it was given. */
export function targetsAt(step: Step, site: SiteAddress): Target[] {
  const { condition, value } = givenLike(step, site);
  const alike = read(step, select(condition), value);
  if (site.b33 || !site.plainB33) return alike;
  const byKey = read(step, select("given_as = ?"), site.plainB33);
  return [...alike, ...byKey.filter((target) => sameSite(target, site))];
}

/**
 * Whether some target has this address, in any book or (`by` "user") in `private` or `local`. A
 * target that was given as a b33 does not count for a destination with that key.
 */
export function isKept(step: Step, site: SiteAddress, by: "anyone" | "user"): boolean {
  const { condition, value } = givenLike(step, site);
  const books = by === "user" ? IS_OWN : "TRUE";
  return step.db.has(
    `SELECT 1 FROM targets WHERE ${condition} AND died IS NULL AND ${books}`,
    value,
  );
}

/** The nameless target that is this site, given in the same way. */
export function namelessTarget(step: Step, site: SiteAddress): Target | undefined {
  const { condition, value } = givenLike(step, site);
  // The "+" keeps SQLite off the index of names, where it would go through every nameless target.
  return read(step, select(`${condition} AND ${IS_PRIVATE} AND +name IS NULL`), value)[0];
}

function insert(step: Step, row: Columns): void {
  if (row.givenAs) step.markPresent("givenShort");
  if (row.book !== "private") step.touchesPublic = true;
  step.db.run(
    INSERT,
    step.newTarget(row.name),
    step.id,
    row.name,
    BOOK[row.book],
    row.position,
    row.destinationId,
    row.givenAs,
    row.b33,
    Number(row.veiled),
    Number(row.pinned),
    row.source,
    row.added,
    row.modified,
    row.note,
  );
}

export function endTarget(step: Step, { id, name, book }: Target): void {
  if (book !== "private") step.touchesPublic = true;
  if (name) step.bulk?.names.remove(name, id);
  step.end("targets", "id = ?", id);
}

function guardName(step: Step, { name, book }: Placing, site: Site): void {
  if (name !== null && book !== "private") step.guard.check(name, site);
}

export function changeTarget(step: Step, target: Target, changes: Partial<Columns>): void {
  const { name, book } = { ...target, ...changes };
  if (name !== target.name || book !== target.book) guardName(step, { name, book }, target);
  endTarget(step, target);
  insert(step, { ...target, ...changes });
}

/** Hides the target's destination from the public view, which then shows only its b32. */
export function veilTarget(step: Step, target: Target): void {
  changeTarget(step, target, { givenAs: target.b32, veiled: true });
}

/**
 * Fills in the destination of every target, in any book, that was given only as its b32. No other
 * destination has that hash, so this changes nothing that anyone chose. It is all that a list can
 * do to the user's own targets.
 */
function completeTargets(step: Step, b32: string, id: number, origin: Origin): void {
  if (!step.mayHave("givenShort")) return;
  const waiting = read(step, WAITING, b32);
  if (origin === "public") waiting.push(...read(step, VEILED, id));
  for (const target of waiting) {
    changeTarget(step, target, { destinationId: id, veiled: origin === "private" });
  }
}

/** Stores the site's destination, if it has one, and completes the targets that waited for it. */
export function learnDestination(step: Step, site: SiteAddress, origin: Origin): number | null {
  const id = storeDestination(step, site);
  if (id !== null) completeTargets(step, site.b32!, id, origin);
  return id;
}

/** Whether the public view has the destination. */
function isShown(step: Step, destinationId: number): boolean {
  return step.db.has(
    `SELECT 1 FROM targets WHERE destination = ? AND died IS NULL
     AND book IN (${BOOK.local}, ${BOOK.router}) AND veiled = 0`,
    destinationId,
  );
}

/** The id of the hash's destination, if a live target or mapping has it. */
function destinationInBook(step: Step, b32: string | null): number | null {
  const id = findDestination(step, b32);
  const isInBook = id !== null && step.db.has(
    `SELECT 1 FROM targets WHERE destination = ?1 AND died IS NULL
     UNION ALL SELECT 1 FROM destinations d JOIN mappings USING (plain_b33)
     WHERE d.id = ?1 AND destination = ?1 AND died IS NULL`,
    id,
  );
  return isInBook ? id : null;
}

/** Completes the targets that are only this hash, if the book has its destination. */
export function completeFromBook(step: Step, b32: string): void {
  const id = step.mayHave("givenShort") ? destinationInBook(step, b32) : null;
  if (id !== null) completeTargets(step, b32, id, isShown(step, id) ? "public" : "private");
}

export function addTarget(step: Step, site: SiteAddress, placing: Placing): void {
  const { name, book, position = 0, pinned = false, added = step.time } = placing;
  guardName(step, placing, site);
  const whole = learnDestination(step, site, originOf(book));
  const destinationId = whole ?? destinationInBook(step, site.b32);
  insert(step, {
    name,
    book,
    position,
    destinationId,
    givenAs: whole === null ? site.b32 ?? site.plainB33 : null,
    b33: site.b33,
    veiled: whole === null && destinationId !== null && !isShown(step, destinationId),
    pinned,
    source: placing.source ?? step.source,
    added,
    modified: placing.modified ?? null,
    note: placing.note ?? null,
  });
}

/**
 * Adds a nameless private target for the address, unless a target has the address already (see
 * {@link isKept}). True if it added one.
 */
export function keepAddress(step: Step, site: SiteAddress, unlessBy: "anyone" | "user"): boolean {
  learnDestination(step, site, "private");
  if (isKept(step, site, unlessBy)) return false;
  addTarget(step, site, { name: null, book: "private" });
  return true;
}

/**
 * Points a name to one site alone. The name's note and the date when it was added carry over.
 * Returns the targets that the name has lost. An old target for the same site counts as lost only
 * if it was a b33 and the new target is not.
 */
export function replaceTargets(
  step: Step,
  site: SiteAddress,
  placing: Placing & { name: string },
): Target[] {
  const old = targetsIn(step, placing.name, placing.book);
  for (const target of old) endTarget(step, target);
  addTarget(step, site, {
    ...placing,
    ...old.length > 0 && { added: old[0].added, modified: step.time },
    note: placing.note ?? old.find((target) => target.note)?.note,
  });
  return old.filter((target) => !sameSite(target, site) || target.b33 && !site.b33);
}

/** The position before or after a name's other targets. */
export function positionBeside(
  others: readonly Pick<Target, "name" | "position">[],
  end: "first" | "last",
): number {
  if (others.length >= LIMITS.targets) {
    throw refused("too_many_targets", `${others[0].name} has ${LIMITS.targets} targets already`);
  }
  if (others.length === 0) return 0;
  return end === "first" ? others[0].position - 1 : others.at(-1)!.position + 1;
}
