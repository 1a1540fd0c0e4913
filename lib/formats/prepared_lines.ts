/**
 * The costly part of reading hosts.txt: decoding, hashing and verifying. It is done for a batch of
 * lines at once, and comes as plain values, so that another thread can do it.
 */
import { siteOfDestination } from "../address/site.ts";
import { concatBytes } from "../encoding/bytes.ts";
import { attempt, I2pError } from "../errors.ts";
import { decodeDestination } from "../structures/destination.ts";
import { parseFeedLine, verifyFeedLine } from "./feed_line.ts";
import { readHostsLine } from "./hosts.ts";
import type { FeedItem } from "./list_item.ts";

/** Few long values, as each value costs more to send than it took to make. */
export interface PreparedLines {
  /** A line for each line: empty, {@link VERIFIED}, or "name length b32 b33". */
  readonly summaries: string;
  /** The destinations of that last kind. Deno would walk every byte of an array that it receives. */
  readonly destinations: ArrayBufferLike;
}

const VERIFIED = "verified";

/** A line with a fault, a note or a warning is left to the reader, which has the words for it. */
export function prepareLines(lines: readonly string[]): PreparedLines {
  const destinations: Uint8Array[] = [];
  function summarize(line: string): string {
    const item = readHostsLine(line);
    if (item?.type === "signed") {
      verifyFeedLine(parseFeedLine(item.text));
      return VERIFIED;
    }
    if (!item || item.note || item.address.kind !== "destination" || item.address.warning) {
      return "";
    }
    const { destination } = item.address;
    const { b32, plainB33 } = siteOfDestination(destination);
    destinations.push(destination.bytes);
    return `${item.name} ${destination.bytes.length} ${b32} ${plainB33 ?? ""}`;
  }
  const summaries = lines.map((line) => attempt(() => summarize(line)))
    .map((summary) => summary instanceof I2pError ? "" : summary);
  return { summaries: summaries.join("\n"), destinations: concatBytes(destinations).buffer };
}

/** The item of each of the lines, or null for one that was not prepared. */
export function preparedItems(
  lines: readonly string[],
  { summaries, destinations }: PreparedLines,
): (FeedItem | null)[] {
  let start = 0;
  return summaries.split("\n").map((summary, at): FeedItem | null => {
    if (summary === "") return null;
    if (summary === VERIFIED) return { type: "signed", text: lines[at], isVerified: true };
    const [name, length, b32, plainB33] = summary.split(" ");
    const destination = decodeDestination(new Uint8Array(destinations, start, Number(length)));
    start += destination.bytes.length;
    return {
      type: "entry",
      rules: "feed",
      name,
      address: { kind: "destination", destination },
      note: null,
      site: { destination, b32, plainB33: plainB33 || null, b33: null },
    };
  });
}
