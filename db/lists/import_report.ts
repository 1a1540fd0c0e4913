/** Goes through a list's lines, and reports what came of them. */
import { counted, someOf, withCommas } from "../../lib/encoding/text.ts";
import { attempt, badInput, type ErrorReport, I2pError, refused } from "../../lib/errors.ts";
import { describeCounts, type ImportCounts } from "../../lib/formats/import_counts.ts";
import type { Item, ListLine, WarningItem } from "../../lib/formats/list_item.ts";
import { LIMITS } from "../../lib/limits.ts";
import type { Effect } from "./entry_rules.ts";

/** An error or warning about one line of a list. */
export interface Problem extends ErrorReport {
  readonly line: number;
  /** Only where several files were read. */
  readonly file?: string;
}

export interface ImportReport extends ImportCounts {
  /** The first thousand lines that were rejected or ignored. */
  problems: Problem[];
  /** The first thousand lines that were taken, but not exactly as they stood. */
  warnings: Problem[];
  /** Only in a dry run: the first thousand names that would be touched. */
  changes?: { change: "added" | "changed" | "removed" | "conflict"; name: string }[];
}

export interface TallyOptions {
  readonly dryRun?: boolean;
  /** Imports nothing if any line is rejected or in conflict. */
  readonly strict?: boolean;
  /** Called now and then with the number of lines read. */
  readonly onProgress?: (lines: number) => void;
}

/** An import that changed nothing. Its report says what was wrong with each line. */
export class ImportError extends I2pError {
  readonly report: ImportReport;

  constructor(cause: I2pError, report: ImportReport) {
    super(cause.kind, cause.code, cause.message, cause.remedy);
    this.report = report;
  }
}

/** If at least this many problems are of one kind, a summary spells out only the first. */
const MANY_ALIKE = 3;

function describeProblem({ file, line, message }: Problem): string {
  return `${file ? `${file}, ` : ""}line ${line}: ${message}`;
}

/** The names, addresses and numbers in a message. Without them, what is left is its cause. */
const PARTICULARS = /"[^"]*"|(?<!\S)\S+\.i2p\b|\d+/g;

function kindOf({ file, code, message, line }: Problem): string {
  // The user must act on each of these names, and so must see each.
  if (code === "also_public" || code === "made_public") return `${code} ${file} ${line}`;
  return `${code} ${file} ${message.replace(PARTICULARS, "")}`;
}

/**
 * The problems as lines for the user, with those of one kind merged. A real list has many alike at
 * each import, such as ignored www. names.
 */
export function summariseProblems(problems: readonly Problem[]): string[] {
  const kinds = Map.groupBy(problems, kindOf);
  return [...kinds.values()].flatMap(([first, ...others]) => {
    if (others.length + 1 < MANY_ALIKE) return [first, ...others].map(describeProblem);
    const lines = someOf(others.map(({ line }) => String(line)));
    return `${describeProblem(first)} (${
      withCommas(others.length)
    } more lines are like it: ${lines})`;
  });
}

export function linesRead(lines: number): string {
  return `Read ${counted(lines, "line")}`;
}

const PROGRESS_LINES = 2000;

/** With so great a share of its lines rejected, a list is junk. */
const JUNK_SHARE = 0.9;

export class Tally {
  /**
   * Whether to stop reading once nearly all lines are rejected. Set for feeds, which update
   * unattended and can be of any length.
   */
  givesUpOnJunk = false;
  readonly #report: ImportReport = {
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
  readonly #options: TallyOptions;
  #read = 0;
  #unreadable = 0;
  #firstFault: string | null = null;

  constructor(options: TallyOptions) {
    this.#options = options;
    if (options.dryRun) this.#report.changes = [];
  }

  /**
   * Passes each item to `apply`, and counts the effects. If `apply` refuses an item, that line is
   * reported and the rest go on.
   */
  read<T extends Item>(
    lines: Iterable<ListLine<T>>,
    apply: (item: T) => Effect,
    file?: string,
  ): void {
    const { problems, warnings } = this.#report;
    const note = (list: Problem[], line: number, { code, message }: ErrorReport): void => {
      if (list.length < LIMITS.problems) list.push({ line, code, message, ...file && { file } });
    };
    for (const { line, item } of lines) {
      if (isWarning(item)) {
        note(warnings, line, item);
        continue;
      }
      if (++this.#read % PROGRESS_LINES === 0) this.#options.onProgress?.(this.#read);
      const effect = item instanceof I2pError ? item : attempt(() => apply(item));
      if (effect instanceof I2pError) {
        this.#reject(line, effect);
        note(problems, line, effect);
        continue;
      }
      this.#count(effect);
      if (effect.problem) note(problems, line, effect.problem);
      if (effect.warning) note(warnings, line, effect.warning);
      const address = "address" in item ? item.address : null;
      if (address?.kind !== "b33" && address?.warning) note(warnings, line, address.warning);
    }
  }

  /** Throws if the list is not to be kept. */
  finish({ mayBeEmpty }: { mayBeEmpty: boolean }): ImportReport {
    const report = this.#report;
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

  #reject(line: number, error: I2pError): void {
    if (error.kind === "environment") throw error;
    if (error.kind === "input") this.#unreadable++;
    this.#report.rejected++;
    this.#firstFault ??= `line ${line}: ${error.message}`;
    const { rejected } = this.#report;
    if (this.givesUpOnJunk && rejected >= LIMITS.junkLines && rejected >= this.#read * JUNK_SHARE) {
      throw badInput(
        "junk_feed",
        `the feed was given up: ${rejected} of its first ${this.#read} lines are bad ` +
          `(${this.#firstFault})`,
      );
    }
  }

  #count({ kind, name, count = 1 }: Effect): void {
    if (kind === "further") return;
    this.#report[kind] += count;
    const { changes } = this.#report;
    if (!changes || !name || changes.length >= LIMITS.problems) return;
    if (kind === "conflicts") changes.push({ change: "conflict", name });
    else if (kind === "added" || kind === "changed" || kind === "removed") {
      changes.push({ change: kind, name });
    }
  }
}

function isWarning(item: ListLine["item"]): item is WarningItem {
  return !(item instanceof I2pError) && item.type === "warning";
}
