/** `conflicts`, `history`, `undo` and `revert`. */
import {
  type AddressBook,
  type Conflict,
  type ConflictSide,
  describeSettled,
  describeStep,
  type UndoResult,
} from "../../../db/mod.ts";
import { counted, withCommas } from "../../../lib/encoding/text.ts";
import { badInput } from "../../../lib/errors.ts";
import { shortTime } from "../../../lib/time.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import { COUNT, parseCount } from "../flags.ts";
import { describeState } from "../print/lookup.ts";
import type { Output } from "../print/output.ts";

function sideRows(label: string, side: ConflictSide, remark: string | false): string[][] {
  const { address, source, time, signed } = side;
  const facts = [remark, signed ? "signed" : "not signed", describeState(side)].filter(Boolean);
  return [
    [label, `http://${address}/`],
    ...time ? [["", `from ${source}, ${shortTime(time)} UTC`]] : [],
    ["", facts.join("; ")],
  ];
}

/** Prints a line of JSON for each conflict, or for people one sentence about them all. */
function printSettled(out: Output, done: "Accepted" | "Dismissed", settled: Conflict[]): void {
  if (out.json) settled.forEach((conflict) => out.result(conflict, ""));
  else out.line(describeSettled(done, settled));
  for (const warning of settled.flatMap(({ warnings = [] }) => warnings)) out.warn(warning);
}

function idsOf(texts: readonly string[], flag: string): number[] {
  return texts.flatMap((text) => text.split(",")).map((text) => parseCount(text.trim(), flag));
}

/** The ids of the open conflicts that are the only claim on their name. Warns of the others. */
function unrivalledIds(out: Output, book: AddressBook): number[] {
  return [...Map.groupBy(book.conflicts(), ({ name }) => name)].flatMap(([name, claims]) => {
    const ids = claims.map(({ id }) => id);
    if (ids.length === 1) return ids;
    out.warn(`${name} is left, as it has several claims: accept one of ${ids.join(", ")}`);
    return [];
  });
}

const conflicts = command({
  usage: "conflicts",
  summary: "list and settle the claims to names that were taken",
  flags: {
    accept: {
      takes: "id...",
      repeats: true,
      help: 'do what these claims ask; "all" is each that has no rival claim',
    },
    dismiss: {
      takes: "id...",
      repeats: true,
      help: 'keep the book as it is, and do not ask again; "all" is every one',
    },
    all: { help: "list dismissed ones too" },
  },
  examples: ["conflicts", "conflicts --accept 3 7", "conflicts --dismiss all"],
  run({ out, bookPath }, _, { accept, dismiss, ...flags }) {
    if (accept && dismiss) throw badInput("bad_usage", "accept or dismiss, not both");
    using book = openBook({ out, bookPath });
    if (accept) {
      const ids = accept.join() === "all" ? unrivalledIds(out, book) : idsOf(accept, "--accept");
      const accepted = book.acceptConflicts(ids);
      printSettled(out, "Accepted", accepted.map((one) => ({ ...one, accepted: true })));
      if (ids.length > 1) {
        out.hint("That has replaced what you had. `i2pbook undo` brings it back.");
      }
      return;
    }
    if (dismiss) {
      const isAll = dismiss.join() === "all";
      const dismissed = book.dismissConflicts(isAll ? "all" : idsOf(dismiss, "--dismiss"));
      return printSettled(out, "Dismissed", dismissed);
    }
    const all = book.conflicts({ dismissed: flags.all });
    for (const conflict of all) {
      const { id, name, action, claim, held, heldName, dismissed } = conflict;
      out.result(conflict, () => {
        out.line(`${id}  ${name}${dismissed ? " (dismissed)" : ""}`, "bold");
        out.table([
          ...sideRows("book has", held, heldName !== name && `for ${heldName}`),
          ...sideRows("claim", claim, action !== "add" && action),
        ], { indent: "  " });
      });
    }
    out.hint(
      all.length > 0
        ? 'Settle them with --accept or --dismiss, and their numbers or "all".'
        : "There are no conflicts.",
    );
  },
});

const history = command({
  usage: "history [name]",
  summary: "show the last steps, or what has changed one name",
  flags: {
    limit: { ...COUNT, help: "print at most this many rows (default 50)" },
    forget: { help: "erase the history, and with it all that was removed, for good" },
  },
  examples: ["history", "history example.i2p"],
  run({ out, bookPath }, [name], flags) {
    if (flags.forget && name) {
      throw badInput("bad_usage", "--forget erases the whole history, and takes no name");
    }
    using book = openBook({ out, bookPath });
    if (flags.forget) {
      const result = book.forgetHistory();
      return out.result(
        result,
        `Erased ${counted(result.forgotten, "step")}, and all that they had removed.`,
      );
    }
    const limit = flags.limit ?? 50;
    const steps = name ? book.nameHistory(name).slice(0, limit) : book.history({ limit });
    const rows = [["STEP", "TIME (UTC)", "COMMAND", "WHAT"]];
    for (const one of steps) {
      out.result(
        one,
        () => rows.push([String(one.step), shortTime(one.time), one.command, describeStep(one)]),
      );
    }
    if (steps.length === 0) out.hint(`There is no history${name ? ` of ${name}` : ""}.`);
    else if (!out.json) out.table(rows, { heading: true });
  },
});

/** Lists what `undo` has dropped, with the addresses, so that the user can add a name again. */
function printDropped(out: Output, { dropped, droppedCount }: UndoResult): void {
  if (droppedCount > 0) out.line("Dropped for good:");
  for (const { name, book, address, note, isChange, hasCredentials } of dropped) {
    const what = `${isChange ? "the change to " : ""}${name ?? "an address with no name"}`;
    out.line(`  ${what} (${book})${note ? `, with the note: ${note}` : ""}`);
    out.line(`    ${address}`);
    if (hasCredentials) out.line("    and the secret or key that was given with it");
  }
  const more = droppedCount - dropped.length;
  if (more > 0) out.line(`  and ${withCommas(more)} more`);
}

const undo = command({
  usage: "undo",
  summary: "take back the last step, even a whole import",
  details: "It can be repeated, but cannot itself be taken back: the step is gone for good. " +
    "`i2pbook revert STEP` takes a step back in a way that can.",
  examples: ["undo"],
  run({ out, bookPath }) {
    using book = openBook({ out, bookPath });
    const undone = book.undo();
    const { step, command, detail, remaining } = undone;
    out.result(
      undone,
      `Undid step ${step}: ${command} ${detail}. Steps left to undo: ${remaining}.`,
    );
    if (!out.json) printDropped(out, undone);
    for (const warning of undone.warnings) out.warn(warning);
  },
});

const revert = command({
  usage: "revert <step>",
  summary: "take back any step but a restore, as a new step",
  details: "history gives the steps' numbers. To redo a step, revert the one that took it back.",
  examples: ["revert 12"],
  run({ out, bookPath }, [given]) {
    using book = openBook({ out, bookPath });
    const result = book.revert(parseCount(given, "revert"));
    const { step, command, detail } = result.reverted;
    out.result(result, `Took back step ${step}: ${command} ${detail}.`);
    for (const warning of result.warnings) out.warn(warning);
    out.hint(`\`i2pbook revert ${result.step}\` does it again.`);
    if (command === "update") {
      out.hint("The next update brings it again, unless you unsubscribe from that feed.");
    }
  },
});

export default [conflicts, history, undo, revert];
