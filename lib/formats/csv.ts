/** CSV with a header, as we export it, and i2pd's headerless `name,address`. */
// @ts-types="./csv_parse.d.ts"
import { CsvError, parse } from "csv-parse/sync";
import { parseAddress } from "../address/address.ts";
import { B32_SUFFIX } from "../address/b32.ts";
import { normalizeHost, parseHostName } from "../address/host_name.ts";
import { printableLines } from "../encoding/text.ts";
import { attempt, badInput, I2pError, report } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { isoTime } from "../time.ts";
import { Columns, fieldOf } from "./columns.ts";
import { ADDRESS_FIELDS, readEntryFields } from "./entry_fields.ts";
import { type Item, type Lines, lineTooLong, type ListLine, readLine } from "./list_item.ts";
import { parseSpreadsheetTime } from "./spreadsheet_time.ts";

/** A spreadsheet runs a cell that starts so. The apostrophe is here to make the guard reversible. */
const FORMULA = /^[\s']*[=+@\t\r-]/;

export function formatCsvRow(cells: readonly (string | null)[]): string {
  const quoted = cells.map((cell) => {
    // A note may come from a feed, and the export may go to a terminal.
    const safe = printableLines(cell ?? "");
    const text = FORMULA.test(safe) ? `'${safe}` : safe;
    return /[",;\t\r\n]|^ | $/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${quoted.join(",")}\r\n`;
}

function unguard(cell: string): string {
  return cell[0] === "'" && FORMULA.test(cell.slice(1)) ? cell.slice(1) : cell;
}

/** The delimiter and columns, if the line is a header that names a host and an address. */
export function csvHeader(line: string): { delimiter: string; names: string[] } | null {
  for (const delimiter of ",;\t|") {
    const names = line.split(delimiter).map((cell) => cell.replaceAll('"', "").trim());
    const fields = names.map(fieldOf);
    const addressed = ADDRESS_FIELDS.some((field) => fields.includes(field));
    if (addressed && fields.includes("name")) return { delimiter, names };
  }
  return null;
}

/** The cells of a row, or null while a quote is still open. */
function splitRow(text: string, delimiter: string): string[] | null {
  if (!text.includes('"')) return text.split(delimiter).map((cell) => cell.trim());
  try {
    return parse(text, { delimiter, relax_quotes: true, ltrim: delimiter !== "\t" })[0] ?? [];
  } catch (error) {
    if (error instanceof CsvError) return null;
    throw error;
  }
}

interface Row {
  readonly line: number;
  readonly cells: string[] | I2pError;
}

/** Joins the lines of quoted cells. A quote that never closes costs its own line alone. */
function* readRows(lines: Lines, delimiter: string): Iterable<Row> {
  let open: string[] = [];
  let size = 0, quotes = 0, line = 0;
  function* giveUp(): Iterable<Row> {
    for (const [index, text] of open.entries()) {
      const cells = splitRow(text, delimiter) ?? badInput("bad_line", "a quote is not closed");
      yield { line: line - open.length + index + 1, cells };
    }
    open = [];
  }
  for (const text of lines) {
    if (text === null || size + text.length > LIMITS.lineBytes) yield* giveUp();
    line++;
    if (text === null) {
      yield { line, cells: lineTooLong() };
      continue;
    }
    if (open.length === 0) size = quotes = 0;
    open.push(text);
    size += text.length + 1;
    quotes += text.split('"').length - 1;
    if (open.length > 1 && quotes % 2 === 1) continue;
    const cells = splitRow(open.join("\n"), delimiter);
    if (cells) {
      yield { line: line - open.length + 1, cells };
      [open, size] = [[], 0];
    } else if (open.length > 1) yield* giveUp();
  }
  yield* giveUp();
}

function isBlank(cells: string[]): boolean {
  return cells.every((cell) => cell.trim() === "") || /^(#|sep=)/.test(cells[0]);
}

function* readCells(
  rows: Iterable<Row>,
  read: (cells: string[], line: number) => Iterable<ListLine>,
): Iterable<ListLine> {
  for (const { line, cells } of rows) {
    if (cells instanceof I2pError) yield { line, item: cells };
    else if (!isBlank(cells)) yield* read(cells, line);
  }
}

/** In Markdown, it stands between a table's header and its rows. */
const TABLE_RULE = /^[|:\s-]+$/;

function unticked(cell: string): string {
  return unguard(cell.replace(/^`([^`]*)`$/, "$1"));
}

/** Whether any of the rows has a host's name, or none, where the header has "name". */
export function namesHosts(header: string, rows: readonly string[]): boolean {
  const { delimiter, names } = csvHeader(header)!;
  const at = names.map(fieldOf).indexOf("name");
  return rows.some((row) => /^$|\.i2p\b/i.test(splitRow(row, delimiter)?.[at] ?? "-"));
}

/** Reads the CSV whose header is `header`. What stands above that is a title. */
export function readCsv(lines: Lines, header: string): Iterable<ListLine> {
  const { delimiter, names } = csvHeader(header)!;
  const columns = new Columns("column");
  const isTable = delimiter === "|";
  let started = false;
  return readCells(readRows(lines, delimiter), function* (cells, line) {
    const text = cells.join(delimiter);
    if (!text.includes(".") && csvHeader(text)) started = true;
    else if (started && !(isTable && TABLE_RULE.test(text))) {
      const get = columns.fieldsOf(names, cells.map(isTable ? unticked : unguard));
      const times = new Map<string, string>();
      for (const field of ["added", "modified"].filter((one) => get(one)?.trim())) {
        const time = attempt(() => parseSpreadsheetTime(get(field)!.trim()));
        times.set(field, time instanceof I2pError ? "" : isoTime(time));
        if (time instanceof I2pError) yield { line, item: { type: "warning", ...report(time) } };
      }
      yield* readLine(line, text, () => {
        if (cells.slice(names.length).some((cell) => cell.trim())) {
          throw badInput("bad_line", "the row has more cells than the header");
        }
        return readEntryFields((field) => times.get(field) ?? get(field));
      });
      yield* columns.warnings(line);
    }
  });
}

function isName(cell: string): boolean {
  const host = cell.length > 200 ? "" : normalizeHost(cell);
  return /^[^\s=/]+\.i2p$/.test(host) && !host.endsWith(B32_SUFFIX);
}

/** The delimiter, if the line starts with a name and an address, in either order. */
export function i2pdDelimiterOf(line: string): string | undefined {
  const [delimiter] = /[,;\t]/.exec(line) ?? [];
  if (delimiter === undefined) return undefined;
  const [first, second] = line.split(delimiter, 2).map((cell) => cell.replaceAll('"', "").trim());
  const other = isName(first) ? second : isName(second) ? first : "";
  return /^'?(https?:\/\/)?[\w~-]{40}/.test(other) ? delimiter : undefined;
}

/** Reads i2pd's addresses.csv or local.csv. */
export function readI2pdCsv(lines: Lines, delimiter: string): Iterable<ListLine> {
  const columns = new Columns("column");
  return readCells(readRows(lines, delimiter), function* (cells, line) {
    yield* readLine(line, cells.join(), (): Item => {
      if (cells.length < 2) throw badInput("bad_line", "the row is not name,address");
      const [name, address] = isName(cells[1]) ? [cells[1], cells[0]] : cells;
      for (let at = 2; at < cells.length; at++) {
        if (cells[at].trim()) columns.noteUnread(`${at + 1}`);
      }
      return {
        type: "entry",
        rules: "book",
        name: parseHostName(name),
        address: parseAddress(unguard(address)),
      };
    });
    yield* columns.warnings(line);
  });
}
