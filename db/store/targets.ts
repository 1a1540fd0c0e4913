/** The changes to targets and destinations that every rule and edit is made of. */
import { refused } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import type { Value } from "./connection.ts";
import { type Identity, type Pointer, sameSite } from "../../lib/address/site.ts";
import { hashPrefix, keyPrefix } from "./prefix.ts";
import { PRIVATE } from "./migrations.ts";
import type { Step } from "./step.ts";

/** Where a target stands, and what is kept about it. */
export interface Placing {
  readonly name: string | null;
  readonly book: number;
  readonly position?: number;
  readonly source?: string | null;
  readonly added?: number;
  readonly modified?: number | null;
  readonly note?: string | null;
}

interface Columns extends Required<Placing> {
  readonly destination: number | null;
  readonly alias: string | null;
  readonly b33: string | null;
  readonly veiled: number;
}

/**
 * A live target. A private one that was given as a key has the b32 of its proven destination. A
 * public one does not, as no private knowledge may sway what becomes of a feed.
 */
export interface Target extends Columns, Identity {
  readonly id: number;
  readonly born: number;
}

const FIELDS = [
  "name",
  "book",
  "position",
  "destination",
  "alias",
  "b33",
  "veiled",
  "source",
  "added",
  "modified",
  "note",
] as const;
const INSERT = `INSERT INTO targets (id, born, ${FIELDS}) VALUES (?, ?${
  ", ?".repeat(FIELDS.length)
})`;
const READ = [...FIELDS, "id", "born", "b32", "plainB33"];

function select(condition: string): string {
  return `SELECT ${FIELDS}, t.id, t.born,
      iif(b33 IS NULL, coalesce(d.b32, alias), (
        SELECT b32 FROM mappings m JOIN destinations p ON p.id = m.destination
        WHERE m.plain_b33 = alias AND m.died IS NULL AND t.book = ${PRIVATE})),
      iif(b33 IS NULL, d.plain_b33, alias)
    FROM targets t LEFT JOIN destinations d ON d.id = destination
    WHERE ${condition} AND died IS NULL ORDER BY book, position`;
}
const BY_NAME = select("name = ?");
const AMONG = "IN (SELECT value FROM json_each(?))";
const BY_IDS = select(`t.id ${AMONG} AND +name = ?`);
const BY_ALIAS = select("alias = ?");
const INCOMPLETE = select("alias = ? AND destination IS NULL");
// Naming the books lets the index go on to `veiled`, past any number of other names.
const VEILED = select("destination = ? AND book IN (0, 1, 2) AND veiled = 1");
const BY_DESTINATION = select("destination = ?");

function read(step: Step, sql: string, ...values: Value[]): Target[] {
  return step.db.all(sql, ...values).map((row) =>
    Object.fromEntries(READ.map((field, at) => [field, row[at]])) as unknown as Target
  );
}

/** A name's targets in every book, in the order of search. */
export function targetsOf(step: Step, name: string): Target[] {
  if (!step.bulk) return read(step, BY_NAME, name);
  const ids = step.bulk.names.find(name);
  return ids ? read(step, BY_IDS, ids, name) : [];
}

function targetsWithAlias(step: Step, alias: string | null): Target[] {
  return alias && step.mayHave("aliases") ? read(step, BY_ALIAS, alias) : [];
}

/** Every target that is this site, however it was given. */
export function targetsAt(step: Step, pointer: Pointer): Target[] {
  const id = findDestination(step, pointer);
  return [
    ...id === undefined ? targetsWithAlias(step, pointer.b32) : read(step, BY_DESTINATION, id),
    ...targetsWithAlias(step, pointer.plainB33).filter((target) => sameSite(target, pointer)),
  ];
}

/** The nameless target that is this site, given in the same way: by its key, or not. */
export function namelessTarget(step: Step, pointer: Pointer): Target | undefined {
  return targetsAt(step, pointer).find((one) => !one.name && !one.b33 === !pointer.b33);
}

function findDestination(step: Step, { hash, b32 }: Pointer): number | undefined {
  if (!hash) return undefined;
  if (!step.bulk) {
    const sql = "SELECT id FROM destinations WHERE hash_prefix = ? AND b32 = ?";
    return step.db.value(sql, hashPrefix(hash), b32);
  }
  const ids = step.bulk.hashes.find(b32!);
  return ids
    ? step.db.value(`SELECT id FROM destinations WHERE id ${AMONG} AND b32 = ?`, ids, b32)
    : undefined;
}

function write(step: Step, row: Columns): void {
  if (row.alias) step.mark("aliases");
  step.db.run(
    INSERT,
    step.newTarget(row.name),
    step.id,
    row.name,
    row.book,
    row.position,
    row.destination,
    row.alias,
    row.b33,
    row.veiled,
    row.source,
    row.added,
    row.modified,
    row.note,
  );
}

export function endTarget(step: Step, target: Target): void {
  step.end("targets", "id = ?", target.id);
}

export function changeTarget(step: Step, target: Target, changes: Partial<Columns>): void {
  endTarget(step, target);
  write(step, { ...target, ...changes });
}

/**
 * Stores a destination, completes the targets that were only its hash, and gives its id.
 * Unless it came `openly`, the public view of them stays as it was.
 */
export function storeDestination(step: Step, pointer: Pointer, openly: boolean): number | null {
  const { destination, hash } = pointer;
  if (!destination || !hash) return null;
  let id = findDestination(step, pointer);
  if (id === undefined) {
    step.db.run(
      `INSERT INTO destinations (id, born, hash_prefix, key_prefix, b32, plain_b33, bytes)
       VALUES (?, ?, ?, ?, ?, ?, ?)`,
      id = step.newDestination(pointer.b32!),
      step.id,
      hashPrefix(hash),
      destination.signingKey && keyPrefix(destination.signingKey),
      pointer.b32,
      pointer.plainB33,
      destination.bytes,
    );
  }
  if (!step.mayHave("aliases")) return id;
  const waiting = [
    ...read(step, INCOMPLETE, pointer.b32),
    ...openly ? read(step, VEILED, id) : [],
  ];
  for (const target of waiting) {
    changeTarget(step, target, { destination: id, veiled: Number(!openly) });
  }
  return id;
}

export function addTarget(step: Step, pointer: Pointer, placing: Placing): void {
  const { name, book, position = 0, added = step.time, modified = null, note = null } = placing;
  let destination = storeDestination(step, pointer, book !== PRIVATE);
  const alias = destination ? null : pointer.b32 ?? pointer.plainB33;
  let veiled = 0;
  if (alias && (destination = findDestination(step, pointer) ?? null)) {
    const open = `SELECT 1 FROM targets
      WHERE destination = ? AND died IS NULL AND book IN (1, 2) AND veiled = 0`;
    veiled = Number(!step.db.value(open, destination));
  }
  const source = placing.source ?? step.source;
  const { b33 } = pointer;
  write(step, {
    name,
    book,
    position,
    destination,
    alias,
    b33,
    veiled,
    source,
    added,
    modified,
    note,
  });
}

/** The position before or after a name's other targets. */
export function positionBeside(others: readonly Target[], first: boolean): number {
  if (others.length >= LIMITS.targets) {
    throw refused("too_many_targets", `${others[0].name} has ${LIMITS.targets} targets already`);
  }
  if (others.length === 0) return 0;
  return first ? others[0].position - 1 : others.at(-1)!.position + 1;
}

/** Keeps an address in the book, without a name unless some target has it. True if it is new. */
export function keepAddress(step: Step, pointer: Pointer, openly = false): boolean {
  storeDestination(step, pointer, openly);
  // A target that is only a key does not keep a destination in the book.
  if (targetsAt(step, pointer).some((target) => pointer.b33 || !target.b33)) return false;
  addTarget(step, pointer, { name: null, book: PRIVATE });
  return true;
}

/** Notes that an address has left a name. `signed` is the line's date, or null for the user. */
export function noteRemoval(
  step: Step,
  removal: { book: number; name: string; site: Identity; signed: number | null },
  { source, time }: { source: string; time: number } = step,
): void {
  const { book, name, site, signed } = removal;
  const row = { name, b32: site.b32, plain_b33: site.plainB33, book, signed };
  const known = step.db.value(
    `SELECT 1 FROM removals
     WHERE name = ? AND b32 IS ? AND plain_b33 IS ? AND book = ? AND signed IS ? AND died IS NULL`,
    ...Object.values(row),
  );
  if (!known) step.insert("removals", { ...row, source, time });
}

/** Takes a target from its name for good. */
export function dropTarget(step: Step, target: Target, signed: number | null): void {
  const { book, name, b33, alias } = target;
  endTarget(step, target);
  if (name) noteRemoval(step, { book, name, site: target, signed });
  if (b33 && targetsWithAlias(step, alias).length === 0) {
    step.end("mappings", "plain_b33 = ?", alias);
  }
}
