/** CSV with a header, as we export it, and i2pd's headerless `name,address`. */
// @ts-types="./csv_parse.d.ts"
import { CsvError, parse } from "csv-parse/sync";
import { parseAddress } from "../address/address.ts";
import { parseHostName } from "../address/host_name.ts";
import { printableLines } from "../encoding/text.ts";
import { attempt, badInput, I2pError, report } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { isoTime } from "../time.ts";
import { readEntryFields } from "./entry_fields.ts";
import { type Item, type Lines, lineTooLong, type ListLine, readLine } from "./list_item.ts";
import { parseSpreadsheetTime } from "./spreadsheet_time.ts";

const SYNONYMS = new Map([
  ["host", "name"],
  ["hostname", "name"],
  ["address", "destination"],
  ["notes", "note"],
]);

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
export function csvHeader(line: string): { delimiter: string; columns: string[] } | null {
  for (const delimiter of ",;\t|") {
    const columns = line.toLowerCase().split(delimiter).map((cell) => cell.replace(/["\s]/g, ""))
      .map((column) => SYNONYMS.get(column) ?? column);
    const addressed = ["destination", "b32", "b33"].some((column) => columns.includes(column));
    if (addressed && columns.includes("name")) return { delimiter, columns };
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

/** Reads the CSV whose header is `header`. What stands above that is a title. */
export function readCsv(lines: Lines, header: string): Iterable<ListLine> {
  const { delimiter, columns } = csvHeader(header)!;
  let started = false;
  return readCells(readRows(lines, delimiter), function* (cells, line) {
    const text = cells.join(delimiter);
    if (!text.includes(".") && csvHeader(text)) started = true;
    else if (started) {
      const fields = new Map(columns.map((column, at) => [column, unguard(cells[at] ?? "")]));
      for (const column of ["added", "modified"].filter((one) => fields.get(one)?.trim())) {
        const time = attempt(() => parseSpreadsheetTime(fields.get(column)!.trim()));
        fields.set(column, time instanceof I2pError ? "" : isoTime(time));
        if (time instanceof I2pError) yield { line, item: { type: "warning", ...report(time) } };
      }
      yield* readLine(line, text, () => {
        if (cells.slice(columns.length).some((cell) => cell.trim())) {
          throw badInput("bad_line", "the row has more cells than the header");
        }
        return readEntryFields((field) => fields.get(field));
      });
    }
  });
}

/** Reads i2pd's addresses.csv or local.csv. */
export function readI2pdCsv(lines: Lines, delimiter: string): Iterable<ListLine> {
  return readCells(
    readRows(lines, delimiter),
    (cells, line) =>
      readLine(line, cells.join(), (): Item => {
        if (cells.length < 2) throw badInput("bad_line", "the row is not name,address");
        const [name, address] = cells[0].includes(".") ? cells : [cells[1], cells[0]];
        return {
          type: "entry",
          rules: "book",
          name: parseHostName(name),
          address: parseAddress(unguard(address)),
        };
      }),
  );
}
