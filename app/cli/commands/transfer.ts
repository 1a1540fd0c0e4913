/** `import` and `export`. */
import {
  EXPORT_FORMATS,
  type ExportFormat,
  type FeedUpdate,
  ImportError,
  type ImportReport,
  linesRead,
  NO_DESTINATION,
  summariseProblems,
} from "../../../db/mod.ts";
import { isJumpLink } from "../../../lib/address/jump_link.ts";
import { counted, printableLines, someOf } from "../../../lib/encoding/text.ts";
import { attempt, badInput, I2pError } from "../../../lib/errors.ts";
import { describeCounts } from "../../../lib/formats/import_counts.ts";
import { JSON_END, JSON_START } from "../../../lib/formats/json.ts";
import { exportPath, type ExportPathReport } from "../../files/export_path.ts";
import { importPath } from "../../files/import_path.ts";
import { fileInfo } from "../../files/input.ts";
import { findRouterFolders } from "../../system/places.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import { AT, BOOK, BOOKS_HELP, CERTS } from "../flags.ts";
import type { Output } from "../print/output.ts";
import { finishingFirst } from "../signals.ts";

export function printProblems(
  out: Output,
  { problems, warnings }: Pick<FeedUpdate, "problems" | "warnings">,
): void {
  const [ofWarnings, ofProblems] = [warnings, problems].map(summariseProblems);
  for (const text of ofWarnings) out.warn(text);
  if (out.json) return;
  for (const text of ofProblems) out.note(text, "yellow");
  if (ofWarnings.length + ofProblems.length < warnings.length + problems.length) {
    out.hint("--json lists each such line, up to a thousand.");
  }
}

function printReport(out: Output, report: ImportReport, dryRun: boolean): void {
  printProblems(out, report);
  out.result(report, () => {
    out.table(report.changes?.map(({ change, name }) => [change, name]) ?? []);
    out.line(`${dryRun ? "Dry run, nothing is changed" : "Imported"}: ${describeCounts(report)}.`);
  });
  if (report.conflicts > 0 && !dryRun) out.hint("See the conflicts with `i2pbook conflicts`.");
  if (report.subscriptions > 0 && !dryRun) {
    out.hint("The feeds are fetched when you run `i2pbook update`.");
  }
}

/** The error for a URL in place of a file: `import` downloads nothing. */
function notAFile(url: string): I2pError {
  const shown = /^[\w:/.~-]{1,200}$/.test(url) ? url : "URL";
  const advice = isJumpLink(url)
    ? "`i2pbook add LINK` stores a jump link's name"
    : `To fetch a list, run \`i2pbook subscribe ${shown}\`, and then \`i2pbook update\``;
  return badInput("no_such_file", `import reads files, and this is a URL. ${advice}`);
}

const importCommand = command({
  usage: "import [path]",
  summary: "import a list, or a router's data folder",
  details: 'The format is detected. "-" is standard input. Bad lines are skipped and reported.' +
    `\n\n${BOOKS_HELP}`,
  flags: {
    book: { ...BOOK, help: "the book to import into (default router)" },
    dryRun: { help: "show what would change, and change nothing" },
    strict: { help: "import nothing if a line is bad or in conflict" },
    source: { takes: "text", help: "what to record as the source (default the file's name)" },
    clearnet: { help: "also take over subscriptions to feeds outside I2P" },
    certs: { ...CERTS, help: "for a signed list: the folder that holds addressbook/SIGNER.crt" },
    at: AT,
  },
  examples: [
    "import hosts.txt",
    "import ~/.i2p --dry-run",
    "import hosts.su3 --certs certificates",
  ],
  async run(context, [path], flags) {
    const { out } = context;
    if (path === undefined) {
      const found = findRouterFolders();
      const hint = found.length > 0 ? `. Found here: ${found.join(", ")}` : "";
      throw badInput(
        "bad_usage",
        `give a file, a router's data folder, or - for standard input${hint}`,
      );
    }
    if (!fileInfo(path) && /^(https?:\/\/|\w[\w.-]*\.i2p\/)/i.test(path)) throw notAFile(path);
    const trust = flags.certs
      ? (await import("../../files/trust_folder.ts")).loadTrust(flags.certs)
      : undefined;
    const onProgress = (lines: number) => out.progress(linesRead(lines));
    using book = openBook(context);
    const options = { ...flags, trust, onProgress };
    const report = attempt(() => importPath(book, path, options));
    if (!(report instanceof I2pError)) return printReport(out, report, flags.dryRun ?? false);
    if (report instanceof ImportError && report.code === "strict") {
      printProblems(out, report.report);
    }
    out.fail(report, report instanceof ImportError ? report.report : {});
  },
});

function printExported(out: Output, report: ExportPathReport, path: string): void {
  const { names, kept, dropped, droppedNames = [] } = report;
  out.result({ ...report, output: path }, () => {
    out.line(`Exported ${counted(names, "name")} to ${path}.`);
    if (kept) out.line(`Kept ${counted(kept, "name")} of the router's. --prune would drop them.`);
    if (dropped) out.line(`Dropped ${counted(dropped, "name")}: ${someOf(droppedNames, dropped)}.`);
  });
}

const exportCommand = command({
  usage: "export",
  summary: "write the book out, without private names unless asked",
  flags: {
    format: { takes: "name", help: "the format (default hosts)", choices: EXPORT_FORMATS },
    output: { takes: "path", short: "o", help: "the file, or i2pd's addressbook folder" },
    book: { ...BOOK, help: "one book alone" },
    all: { help: "private names too, and all else that the format can hold" },
    secrets: { help: "with --format json --all: secrets and client keys too" },
    prune: { help: "with --format i2pd: drop the folder's names that are not exported" },
  },
  examples: [
    "export --output hosts.txt",
    "export --format i2pd --output ~/.i2pd/addressbook",
    "export --format json --all --secrets --output everything.json",
  ],
  async run(context, _, flags) {
    const { out } = context;
    const path = flags.output === "-" || flags.output === "/dev/stdout" ? undefined : flags.output;
    const implied = path
      ? /\.(csv|json)$/i.exec(path)?.[1].toLowerCase()
      : out.json
      ? "json"
      : undefined;
    const options = {
      ...flags,
      format: flags.format ?? implied as ExportFormat | undefined ?? "hosts",
    };
    if (options.format === "i2pd" && !path) {
      throw badInput("bad_usage", "i2pd's book is a folder: give --output");
    }

    using book = openBook(context);
    if (!path && !book.exists) out.warn(`there is no book at ${book.path} yet`);
    let report;
    if (path) {
      report = await finishingFirst(out, path, () => exportPath(book, path, options));
      printExported(out, report, path);
      if (report.kept !== undefined && (flags.all || flags.book === "private")) {
        out.warn(`the router, and whoever may read ${path}, now has your private names`);
      }
    } else if (!out.json) {
      // Signed lines are exported byte for byte, so control characters are escaped for a terminal.
      const isTerminal = Deno.stdout.isTerminal();
      report = book.export((text) => out.raw(isTerminal ? printableLines(text) : text), options);
    } else if (options.format === "json") {
      // With --json the enclosing array is left out, for one record a line. `import` reads that
      // too.
      const bare = (text: string) =>
        text.replace(`${JSON_START}\n`, "").replace(`${JSON_END}\n`, "").replaceAll(",\n", "\n");
      report = book.export((text) => out.raw(bare(text)), options);
    } else {
      const pieces: string[] = [];
      report = book.export((text) => pieces.push(text), options);
      out.result({ ...report, content: pieces.join("") }, "");
    }
    const { [NO_DESTINATION]: short, ...others } = report.omitted;
    if (short) {
      out.warn(
        `${short} of ${report.names} names have no destination in this export, so routers skip them. ` +
          "`i2pbook lookup --router --incomplete` asks the router for those of b32 addresses",
      );
    }
    const omitted = Object.entries(others).map(([kind, count]) => `${kind} (${count})`);
    if (omitted.length > 0) {
      out.warn(
        `this export does not hold: ${
          omitted.join(", ")
        }. --format json --all --secrets holds everything`,
      );
    }
    if (flags.secrets) out.warn("this export holds secrets and client keys: keep it private");
  },
});

export default [importCommand, exportCommand];
