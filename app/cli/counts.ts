import { badInput, quote } from "../../lib/errors.ts";

export function parseCount(text: string, flag: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw badInput("bad_usage", `${flag} takes a whole number, not ${quote(text)}`);
}
