/** csv-parse's own types refer to Node's, which `deno transpile --declaration` cannot follow. */
export class CsvError extends Error {}

export function parse(
  text: string,
  options: { delimiter: string; relax_quotes: boolean; ltrim: boolean },
): string[][];
