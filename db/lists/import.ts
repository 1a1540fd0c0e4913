/** Runs a list's lines through the rules, and reports what came of them. */
import { type Book, bookNumber } from "../../lib/books.ts";
import { attempt, badInput, type ErrorReport, I2pError, refused } from "../../lib/errors.ts";
import type { List } from "../../lib/formats/list.ts";
import type { EntryItem, Item, MemoryItem } from "../../lib/formats/list_item.ts";
import { LIMITS } from "../../lib/limits.ts";
import { recordConflict } from "../store/conflicts.ts";
import { applyEntry, type Effect, UNCHANGED } from "./entry_rules.ts";
import { applyLine, restoreLine } from "./line_rules.ts";
import { NO_CREDENTIALS, saveSite } from "../store/mappings.ts";
import { pointerOf } from "../../lib/address/site.ts";
import { PRIVATE, ROUTER } from "../store/migrations.ts";
import type { Step } from "../store/step.ts";
import { subscribeListed } from "../store/subscriptions.ts";
import { noteRemoval, storeDestination } from "../store/targets.ts";

/** Something to say about one line. */
export interface Problem extends ErrorReport {
  readonly line: number;
  /** Only where several files were read. */
  readonly file?: string;
}

/** The counts of an import. */
export interface ImportCounts {
  added: number;
  unchanged: number;
  changed: number;
  removed: number;
  conflicts: number;
  rejected: number;
  /** Sound lines that a rule sets aside, such as one that brings back a removed name. */
  ignored: number;
  /** Addresses kept without a name. */
  nameless: number;
  subscriptions: number;
}

export interface ImportReport extends ImportCounts {
  /** The first thousand lines that were rejected or ignored. */
  problems: Problem[];
  /** The first thousand lines that were taken, but not exactly as they stood. */
  warnings: Problem[];
  /** Only in a dry run: the first thousand names that would be touched. */
  changes?: { change: "added" | "changed" | "removed" | "conflict"; name: string }[];
}

export interface ImportOptions {
  /** By default the book that the file names, else `router`, or `private` for a b33. */
  readonly book?: Book;
  /** Where the list came from, to be kept with each entry. */
  readonly source?: string;
  readonly dryRun?: boolean;
  /** Imports nothing if any line is rejected or in conflict. */
  readonly strict?: boolean;
  /** Lets the list subscribe to feeds outside I2P. */
  readonly clearnet?: boolean;
  /** Called now and then with the number of lines read. */
  readonly onProgress?: (lines: number) => void;
}

/** One of the lists of an import. */
export interface ListPart {
  readonly list: List;
  readonly file?: string;
  /** The book that its place in a router's folder stands for. */
  readonly book?: Book;
}

/** An import that changed nothing. Its report says what was wrong with each line. */
export class ImportError extends I2pError {
  readonly report: ImportReport;

  constructor(cause: I2pError, report: ImportReport) {
    super(cause.kind, cause.code, cause.message);
    this.report = report;
  }
}

const COUNTED = [
  "added",
  "changed",
  "removed",
  "unchanged",
  "conflicts",
  "rejected",
  "ignored",
  "nameless",
  "subscriptions",
] as const;

/** Such as "3 added, 1 conflict". */
export function describeCounts(counts: Partial<ImportCounts>): string {
  return COUNTED.filter((kind) => counts[kind])
    .map((kind) => `${counts[kind]} ${counts[kind] === 1 ? kind.replace(/(?<!s)s$/, "") : kind}`)
    .join(", ") || "nothing new";
}

export function describeProblem({ file, line, message }: Problem): string {
  return `${file ? `${file}, ` : ""}line ${line}: ${message}`;
}

export class Importer {
  readonly report: ImportReport = {
    added: 0,
    unchanged: 0,
    changed: 0,
    removed: 0,
    conflicts: 0,
    rejected: 0,
    ignored: 0,
    nameless: 0,
    subscriptions: 0,
    problems: [],
    warnings: [],
  };
  readonly #step: Step;
  readonly #options: ImportOptions;
  readonly #book: number | null;
  #read = 0;
  #unreadable = 0;
  #firstFault: string | null = null;
  /** The last entry, if it was taken. */
  #lastName: string | null = null;
  #lastBook = 0;

  constructor(step: Step, options: ImportOptions) {
    this.#step = step;
    this.#options = options;
    this.#book = options.book ? bookNumber(options.book) : null;
    if (options.dryRun) this.report.changes = [];
  }

  read({ list, file, book }: ListPart): void {
    const { report } = this;
    const usual = book && bookNumber(book);
    const note = (list: Problem[], line: number, { code, message }: ErrorReport): void => {
      if (list.length < LIMITS.problems) list.push({ line, code, message, ...file && { file } });
    };
    for (const { line, item } of list.lines) {
      if (!(item instanceof I2pError) && item.type === "warning") {
        note(report.warnings, line, item);
        continue;
      }
      if (++this.#read % 2000 === 0) this.#options.onProgress?.(this.#read);
      const effect = item instanceof I2pError ? item : attempt(() => this.#apply(item, usual));
      if (effect instanceof I2pError) {
        if (effect.kind === "environment") throw effect;
        if (effect.kind === "input") this.#unreadable++;
        report.rejected++;
        this.#firstFault ??= `line ${line}: ${effect.message}`;
        note(report.problems, line, effect);
        continue;
      }
      this.#count(effect);
      if (effect.problem) note(report.problems, line, effect.problem);
      const { address } = item as Partial<EntryItem>;
      if (address?.kind === "destination" && address.warning) {
        note(report.warnings, line, address.warning);
      }
    }
  }

  /** Throws if the import is not to be kept. */
  finish(mayBeEmpty: boolean): ImportReport {
    const { report } = this;
    const where = this.#firstFault ? ` (${this.#firstFault})` : "";
    let error;
    if (this.#read === 0) {
      error = mayBeEmpty ? null : badInput("empty_list", "the list is empty: it has no entries");
    } else if (this.#unreadable === this.#read) {
      error = badInput("nothing_readable", `nothing in the list is readable${where}`);
    } else if (this.#options.strict && report.rejected + report.conflicts > 0) {
      const cause = describeCounts({ rejected: report.rejected, conflicts: report.conflicts });
      error = (where ? badInput : refused)("strict", `nothing was imported: ${cause}${where}`);
    }
    if (!error) return report;
    const nothing = { added: 0, changed: 0, removed: 0, nameless: 0, subscriptions: 0 };
    throw new ImportError(error, { ...report, ...nothing });
  }

  #count({ kind, name, count = 1 }: Effect): void {
    if (kind === "further") return;
    this.report[kind] += count;
    const { changes } = this.report;
    if (!changes || !name || changes.length >= LIMITS.problems) return;
    if (kind === "conflicts") changes.push({ change: "conflict", name });
    else if (kind === "added" || kind === "changed" || kind === "removed") {
      changes.push({ change: kind, name });
    }
  }

  /** What a file marks as private stays so, whatever book is asked for. */
  #bookFor(marked: number | undefined, fallback: number): number {
    return marked === PRIVATE ? PRIVATE : this.#book ?? marked ?? fallback;
  }

  #apply(item: Exclude<Item, { type: "warning" }>, usual: number | undefined): Effect {
    const step = this.#step;
    switch (item.type) {
      case "entry":
        return this.#applyEntry(item, usual);
      case "signed":
        return applyLine(step, item.text, this.#bookFor(usual, ROUTER));
      case "mapping":
        return { kind: saveSite(step, { ...item, ...item.credentials }, false) };
      case "subscription": {
        const isNew = subscribeListed(step, item.url, this.#options.clearnet ?? false, item.time);
        return isNew ? { kind: "subscriptions" } : UNCHANGED;
      }
      default:
        this.#restore(item);
        return { kind: "further" };
    }
  }

  #applyEntry(item: EntryItem, usual: number | undefined): Effect {
    const { address, name } = item;
    const isKey = address.kind === "b33";
    const marked = item.book
      ? bookNumber(item.book)
      : isKey && usual !== PRIVATE
      ? undefined
      : usual;
    const book = name === null ? PRIVATE : this.#bookFor(marked, isKey ? PRIVATE : ROUTER);
    const follows = name === this.#lastName && book === this.#lastBook;
    const effect = applyEntry(this.#step, item, book, follows);
    const taken = effect.kind !== "conflicts" && effect.kind !== "ignored";
    [this.#lastName, this.#lastBook] = [taken ? name : null, book];
    // A feed's b33 makes no mapping: a stranger must not mark a site as encrypted.
    if (isKey && taken && book !== ROUTER) {
      saveSite(this.#step, { b33: address.b33, ...NO_CREDENTIALS, destination: null }, false);
    }
    return effect;
  }

  #restore(item: MemoryItem): void {
    const step = this.#step;
    const book = this.#bookFor(bookNumber(item.book), ROUTER);
    if (item.type === "line") {
      const { text, outcome, source, time } = item;
      restoreLine(step, { book, text, outcome, source, time });
    } else if (item.type === "removal") {
      const { name, signed, b32, plainB33 } = item;
      noteRemoval(step, { book, name, site: { b32, plainB33 }, signed }, item);
    } else {
      const held = pointerOf(item.held);
      const claim = { book, name: item.name, action: item.action, pointer: pointerOf(item.claim) };
      const destination = storeDestination(step, held, false);
      recordConflict(step, claim, { ...held, name: item.heldName, destination }, item);
    }
  }
}
