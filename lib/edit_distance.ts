/** How many insertions, deletions, changes and swaps of neighbours turn one text into the other. */
export function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const change = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        change,
        rows[i - 1][j] + 1,
        row[j - 1] + 1,
        swapped ? rows[i - 2][j - 2] + 1 : change,
      );
    }
  }
  return rows[a.length][b.length];
}
