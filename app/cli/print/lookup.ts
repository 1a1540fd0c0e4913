/** Reading a lookup's queries and printing its answers, with the router or without. */
import type { BookView, Entry, Lookup, Match } from "../../../db/mod.ts";
import { agreesWith, cautionsOf, siteOfMatch } from "../../../db/reading.ts";
import { DSA_SHA1, sigTypeName } from "../../../lib/crypto/key_types.ts";
import { readText, splitLines } from "../../../lib/encoding/text.ts";
import { type ErrorReport, I2pError, refused } from "../../../lib/errors.ts";
import { LIMITS, tooLarge } from "../../../lib/limits.ts";
import { shortTime } from "../../../lib/time.ts";
import type { Context } from "../context.ts";
import type { Output } from "./output.ts";

/**
 * Reads standard input. The output is flushed before each read, so that a program can send a query
 * and wait for its answer.
 */
function* standardInput(out: Output): Iterable<Uint8Array> {
  for (const buffer = new Uint8Array(65_536);;) {
    out.flush();
    const length = Deno.stdin.readSync(buffer);
    if (length === null) return;
    yield buffer.slice(0, length);
  }
}

/** The queries, with standard input's lines in place of `-`. */
export function* queriesOf(out: Output, args: readonly string[]): Iterable<string> {
  for (const argument of args) {
    for (
      const line of argument === "-" ? splitLines(readText(standardInput(out), 2)) : [argument]
    ) {
      if (line === null) failQuery(out, "", tooLarge("the query", LIMITS.lineBytes));
      else if (argument !== "-") yield line;
      else if (!/^\s*(#|$)/.test(line)) yield line.trim();
    }
  }
}

export function failQuery(out: Output, query: string, error: I2pError): void {
  // A long query that is no address may be a damaged private key, so only its start is printed.
  const shown = query.length > 700 ? `${query.slice(0, 40)}…` : query;
  out.fail(error, { query: shown, kind: null, found: false, ambiguous: false, matches: [] });
}

export function describeState({ state, lastUp }: Pick<Entry, "state" | "lastUp">): string {
  if (lastUp) return `${state}, ${state === "up" ? "seen" : "last up"} ${shortTime(lastUp)} UTC`;
  return state === "down" ? "down, never seen up" : state;
}

/** The book, source, note and state of the entry that gives the match its first name. */
function entryRows(book: BookView, match: Match): (string | null)[][] {
  const entries = book.entries(match.names.slice(0, 1));
  // Hashes are compared first: comparing keys loads zlib, which takes as long as the whole lookup.
  const entry = entries.find(({ b32 }) => b32 !== null && b32 === match.b32) ??
    entries.find((one) => agreesWith([one], siteOfMatch(match)));
  if (!entry) return [];
  return [
    ["book", entry.book],
    ["source", `${entry.source}, added ${shortTime(entry.added!)} UTC`],
    ["note", entry.note],
    ["state", describeState(entry)],
  ];
}

function printMatch(out: Output, book: BookView, match: Match): void {
  const { names, b32, b33, sigType, destination, encrypted } = match;
  const type = sigType === null
    ? null
    : `${sigTypeName(sigType)}${sigType === DSA_SHA1 ? " (weak)" : ""}`;
  const rows = [
    ["also", names.slice(1).join(", ")],
    ...entryRows(book, match),
    ["b32", b32],
    ["b33", b33],
    [
      "",
      b33 && (encrypted ? "(an encrypted site)" : "(works only if the site is an encrypted one)"),
    ],
    ["type", type],
    ["destination", destination ?? "not known yet: ask the router with lookup --router"],
  ];
  out.line(names[0] ?? "(no name)", "bold");
  out.table(rows.filter((row): row is string[] => Boolean(row[1])), { indent: "  " });
}

export function printLookup(
  context: Context,
  book: BookView,
  answer: Lookup & { error?: I2pError; warnings?: readonly ErrorReport[] },
): void {
  const { out } = context;
  const { query, kind, found, matches, helper, error } = answer;
  if (!out.json) { for (const match of matches) printMatch(out, book, match); }
  for (const caution of cautionsOf(answer)) out.warn(caution);
  for (const warning of answer.warnings ?? []) out.warn(warning);
  if (error) return out.fail(error, answer);
  if (found) return out.result(answer, () => {});

  const shown = query.length > 80 ? `that ${kind}` : query;
  out.fail(refused("not_found", `${shown} is not in the book`), answer);
  if (helper?.agrees === null) {
    return out.hint("The link carries an address for it: `i2pbook add LINK` stores that.");
  }
  if (out.json) return;
  if (context.hintIfEmpty(book)) return;
  if (kind === "name") {
    context.hintNear(book, query);
    out.hint("`i2pbook update` fetches new names, and `i2pbook ask` asks the jump services.");
  } else if (kind !== "key" && kind !== "destination") {
    out.hint("Ask the router for it with `i2pbook lookup --router`.");
  }
}
