import { badInput, quote } from "./errors.ts";

/** The end of the year 9999. */
const MAX_TIME = 253_402_300_799_999;

export function isoTime(time: number): string {
  return new Date(time).toISOString();
}

/** An ISO 8601 time to the minute, for people. */
export function shortTime(iso: string): string {
  return iso.slice(0, 16).replace("T", " ");
}

export function isTime(value: number): boolean {
  return Number.isSafeInteger(value) && value >= 0 && value <= MAX_TIME;
}

/** Reads an ISO 8601 date or time, in UTC unless it says otherwise, or a count since 1970. */
export function parseTime(input: string): number {
  const text = input.trim();
  let time = NaN;
  const parts = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i
    .exec(text);
  if (parts) {
    const [, day, clock = "00:00", zone = "Z"] = parts;
    // Date.parse takes 30 February for a day in March.
    const real = new Date(`${day}T00:00Z`).getUTCDate() === Number(day.slice(-2));
    if (real) time = Date.parse(`${day}T${clock}${zone.toUpperCase()}`);
  } else if (/^\d{9,15}$/.test(text)) {
    time = Number(text) * (text.length < 12 ? 1000 : 1);
  }
  if (isTime(time)) return time;
  throw badInput(
    "bad_time",
    `${quote(text)} is not a time: write it as 2025-06-01 or 2025-06-01T12:00:00Z`,
  );
}

const UNITS: Record<string, number> = { ms: 1, s: 1e3, m: 60e3, h: 3600e3, d: 86_400e3 };

/** The longest wait that a timer can hold, about 24 days. */
const MAX_DURATION = 2 ** 31 - 1;

/** Reads `90`, `90s`, `15m`, `12h` or `2d` as milliseconds. A bare number is seconds. */
export function parseDuration(text: string): number {
  const [, count, unit = "s"] = /^(\d+(?:\.\d+)?|\.\d+)(ms|s|m|h|d)?$/.exec(text.trim()) ?? [];
  const duration = Math.ceil(Number(count) * UNITS[unit]);
  if (duration > 0 && duration <= MAX_DURATION) return duration;
  throw badInput(
    "bad_usage",
    `${quote(text)} is not a duration up to 24d, such as 30s, 15m or 12h`,
  );
}
