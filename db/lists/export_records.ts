/** The records of the JSON export, which `lib/formats/json.ts` reads. */
import { encodeB33 } from "../../lib/address/b33.ts";
import type { Book } from "../../lib/books.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { isoTime } from "../../lib/time.ts";
import { listConflicts } from "../read/conflicts.ts";
import { listFeeds } from "../read/feeds.ts";
import type { FullEntry } from "../read/listing.ts";
import type { Connection } from "../store/connection.ts";
import { allLines, isInEffect } from "../store/lines.ts";
import { allMappings } from "../store/mappings.ts";
import { allRemovals } from "../store/removals.ts";
import type { View } from "../store/tables.ts";

/** An entry's JSON record. Probe results are left out, as they are soon out of date. */
export function entryRecord(full: FullEntry, view: View): object {
  const { givenB33, pinned, state: _state, lastUp: _lastUp, ...entry } = full;
  return {
    type: "entry",
    ...entry,
    // For a target given as a b33, only the mapping's record has the destination, as only the
    // mapping says whether it is proven.
    ...givenB33 && { b32: null, b33: givenB33, destination: null },
    veiled: view === "owner" && entry.veiled && entry.book !== "private",
    ...pinned && { pinned },
  };
}

export function* mappingRecords(
  db: Connection,
  { secrets }: { secrets: boolean },
): Iterable<object> {
  for (const { b33, secret, clientKey, auth, destination } of allMappings(db)) {
    yield {
      type: "mapping",
      b33: encodeB33(b33),
      destination: destination && encodeBase64(destination.bytes),
      auth,
      ...secrets && { secret, clientKey: clientKey && encodeBase64(clientKey) },
    };
  }
}

export function* lineRecords(
  db: Connection,
  books: readonly Book[],
  which: "all" | "in effect",
): Iterable<{ source: string; [field: string]: unknown }> {
  for (const line of allLines(db, books)) {
    const { book, outcome, source, time, text } = line;
    if (which === "in effect" && !isInEffect(line)) continue;
    yield { type: "line", book, outcome, source, time: isoTime(time), text };
  }
}

/** The removals, conflicts and subscriptions. */
export function* memoryRecords(db: Connection): Iterable<object> {
  for (const { book, name, b32, plainB33, signed, source, time } of allRemovals(db)) {
    yield {
      type: "removal",
      book,
      name,
      b32,
      b33: plainB33,
      signed: signed === null ? null : isoTime(signed),
      source,
      time: isoTime(time),
    };
  }
  for (const conflict of listConflicts(db, { dismissed: true })) {
    const { name, book, action, claim, heldName, held, source, time, dismissed } = conflict;
    yield {
      type: "conflict",
      name,
      book,
      action,
      heldName,
      source,
      time,
      dismissed,
      claim: claim.destination ?? claim.address,
      held: held.destination ?? held.address,
    };
  }
  for (const { url, added } of listFeeds(db)) yield { type: "subscription", url, time: added };
}
