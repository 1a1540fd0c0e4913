/** Dates as a spreadsheet rewrites them. */
import { attempt, badInput, I2pError, quote } from "../errors.ts";
import { parseTime } from "../time.ts";

const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const DATE =
  /^(\w{1,9})([./ -]) ?(\w{1,9})(?:\2|, ) ?(\d{1,4})(?:,? (\d\d?):(\d\d)(?::(\d\d))?(?: ?([ap])m)?)?$/i;

function monthNamed(text: string): number {
  return MONTHS.indexOf(text.slice(0, 3).toLowerCase()) + 1;
}

/** Null if the parts can be read in more ways than one. */
function orderOf(first: string, mark: string, second: string, third: string): number[] | null {
  if (/^\d{4}$/.test(first)) {
    return [Number(first), monthNamed(second) || Number(second), Number(third)];
  }
  if (third.length !== 4) return null;
  const [year, a, b] = [third, first, second].map(Number);
  if (monthNamed(first)) return [year, monthNamed(first), b];
  if (monthNamed(second)) return [year, monthNamed(second), a];
  // No country that writes dots puts the month first.
  if (mark === "." || a > 12 || a === b) return [year, b, a];
  return b > 12 ? [year, a, b] : null;
}

/** Reads a time in our own form, or in another that can be read in one way only, as UTC. */
export function parseSpreadsheetTime(text: string): number {
  const exact = attempt(() => parseTime(text));
  const parts = exact instanceof I2pError && DATE.exec(text);
  if (!parts) return parseTime(text);
  const [, first, mark, second, third, hours = "0", minutes = "00", seconds = "00", half] = parts;
  const order = orderOf(first, mark, second, third);
  if (!order) {
    throw badInput(
      "bad_time",
      `${quote(text)} is not kept, as it can be read in two ways: write it as 2025-06-01`,
    );
  }
  const hour = half ? Number(hours) % 12 + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  const [year, month, day, clock] = [...order, hour].map((part) => String(part).padStart(2, "0"));
  const time = attempt(() => parseTime(`${year}-${month}-${day}T${clock}:${minutes}:${seconds}Z`));
  if (time instanceof I2pError) throw exact;
  return time;
}
