/**
 * Reads plain decimal digits, such as "42". Null for anything else, such as "", "+1", "1e3" or
 * " 42", all of which `Number` would take. Any number of up to 15 digits is a safe integer.
 */
export function readWholeNumber(text: string, mostDigits = 15): number | null {
  return text.length <= mostDigits && /^\d+$/.test(text) ? Number(text) : null;
}
