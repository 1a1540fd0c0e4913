function fields(version: string): bigint[] {
  return version.split(/[._-]/).map((field) => field.replace(/\D/g, "")).filter(Boolean).map(
    BigInt,
  );
}

/**
 * Compares as routers do: fields part at `.`, `-` and `_`, and only their digits count.
 * Gives -1, 0 or 1.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 *
 * assert.equal(compareVersions("2.10.0", "2.9.0-15-rc"), 1);
 * ```
 */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [fields(a), fields(b)];
  for (let i = 0; i < Math.min(left.length, right.length); i++) {
    if (left[i] !== right[i]) return left[i] < right[i] ? -1 : 1;
  }
  return Math.sign(left.length - right.length);
}
