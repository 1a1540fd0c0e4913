import { siteOfDestination } from "../../lib/address/site.ts";
import { attempt } from "../../lib/errors.ts";
import { parseFeedLine, verifyFeedLine } from "../../lib/formats/feed_line.ts";
import { decodeDestination } from "../../lib/structures/destination.ts";
import type { Connection } from "../store/connection.ts";
import {
  brokenRules,
  damagedPages,
  liveCounts,
  type StoredDestination,
  storedDestinations,
  storedLines,
} from "../store/integrity.ts";
import { b32Prefix, keyPrefix } from "../store/prefix.ts";

/** The result of checking a book. */
export interface CheckReport {
  readonly ok: boolean;
  readonly names: number;
  readonly destinations: number;
  readonly problems: readonly string[];
}

function countUnsound<Row>(rows: Iterable<Row>, isSound: (row: Row) => boolean): number {
  let count = 0;
  for (const row of rows) if (attempt(() => isSound(row)) !== true) count++;
  return count;
}

function matchesItsAddress(stored: StoredDestination): boolean {
  const destination = decodeDestination(stored.bytes);
  const { b32, plainB33 } = siteOfDestination(destination);
  return stored.b32 === b32 && stored.plainB33 === plainB33 &&
    stored.hashPrefix === b32Prefix(b32) &&
    stored.keyPrefix === (destination.signingKey && keyPrefix(destination.signingKey));
}

function verifies({ text, action }: { text: string; action: string }): boolean {
  const line = parseFeedLine(text);
  verifyFeedLine(line);
  return line.action === action;
}

/** Checks the file's pages, the schema's rules, every hash and every signature. */
export function checkBook(db: Connection): CheckReport {
  const pages = damagedPages(db);
  const findings = [
    ...brokenRules(db),
    {
      count: countUnsound(storedDestinations(db), matchesItsAddress),
      what: "destinations do not match their address",
    },
    { count: countUnsound(storedLines(db), verifies), what: "signed lines do not verify" },
  ];
  const problems = [
    ...pages,
    ...findings.filter(({ count }) => count > 0).map(({ count, what }) => `${count} ${what}`),
  ];
  return { ok: problems.length === 0, ...liveCounts(db), problems };
}
