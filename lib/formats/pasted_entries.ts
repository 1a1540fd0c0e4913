/** What `add` takes from a text or a text file, which may have signed lines or several entries. */
import { type PastedEntry, readPastedEntry, splitPasted } from "../address/pasted.ts";
import { sameSite, siteOf } from "../address/site.ts";
import { badInput, refused } from "../errors.ts";
import { isSignedLine, parseFeedLine, REMOVALS, verifyFeedLine } from "./feed_line.ts";

function readEntry(text: string): PastedEntry {
  if (!isSignedLine(text) || /^\w+:\/\//.test(text)) return readPastedEntry(text);
  const line = parseFeedLine(text.replace(/[\r\n]/g, ""));
  if (REMOVALS.includes(line.action)) {
    throw refused("bad_line", "this signed line removes a name", "import");
  }
  verifyFeedLine(line);
  return { name: line.name, address: { kind: "destination", destination: line.destination } };
}

/** The text's one entry, or of several the one for that name. Nothing else is guessed. */
export function chooseEntry(text: string, name: string | null): PastedEntry {
  const parts = splitPasted(text);
  if (parts.length <= 1) return readEntry(parts[0] ?? "");
  const entries = parts.map(readEntry);
  const fitting = entries.filter((entry) => name !== null && entry.name === name);
  const sites = fitting.map(({ address }) => siteOf(address));
  if (sites.length > 0 && sites.every((site) => sameSite(site, sites[0]))) return fitting[0];

  const kind = entries.every(({ address }) => address.kind === "destination")
    ? "destinations"
    : "addresses";
  const count = entries.length === 2 ? "two" : entries.length;
  throw badInput(
    "several_addresses",
    `this holds ${count} ${kind}${name ? `, and does not say which one is ${name}` : ""}: ` +
      "give one alone, or import them all",
    "import",
  );
}
