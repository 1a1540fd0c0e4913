/**
 * Chooses the lines to publish for names that signed commands have moved, renamed or removed. A
 * subscriber needs those commands to follow the changes, but after the user's own edits they may
 * lead to other targets than the book has. So the lines are first imported into an empty book, and
 * a signer whose lines give a wrong result gets plain lines in their place.
 */
import { plainB33, unpackB33 } from "../../lib/address/b33.ts";
import { withoutWww } from "../../lib/address/host_name.ts";
import { type Site, siteOf, siteOfDestination } from "../../lib/address/site.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { type FeedLine, parseFeedLine } from "../../lib/formats/feed_line.ts";
import { readHostsLine } from "../../lib/formats/hosts.ts";
import type { FullEntry } from "../read/listing.ts";
import { IN_MEMORY } from "../store/book_file.ts";
import { Connection } from "../store/connection.ts";
import type { StoredLine } from "../store/lines.ts";
import { Step } from "../store/step.ts";
import type { Target } from "../store/targets.ts";
import { applyFeedEntry } from "./entry_rules.ts";
import { applyVerifiedLine } from "./line_rules.ts";
import { ListBook } from "./list_book.ts";

export interface StoryLine {
  readonly stored: StoredLine;
  readonly parsed: FeedLine;
  /** The names that the line changes. */
  readonly names: readonly string[];
}

/** The lines that start a published feed: the stories, and the "www." names. */
export interface Opening {
  readonly lines: readonly string[];
  /** For each name in these lines, the b32 of every target that a subscriber gets. */
  readonly sent: ReadonlyMap<string, readonly (string | null)[]>;
}

/** Each name's preferred entry. A name that is missing is not in the book. */
type PreferredEntries = ReadonlyMap<string, FullEntry>;

/**
 * The actions that only add a name. Such a line is left out once the book no longer has the name,
 * or i2pd would add it.
 */
const ADDITIONS = ["add", "addname", "addsubdomain", "update"];

export function storyLineOf(stored: StoredLine): StoryLine {
  const parsed = parseFeedLine(stored.text);
  const names = [parsed.name, parsed.action === "changename" ? parsed.oldName : null];
  return { stored, parsed, names: names.filter((name) => name !== null) };
}

export function plainLine({ name, given, b33, destination, b32 }: FullEntry): string {
  return `${name}=${given === "b33" ? b33 : destination ?? b32}`;
}

/**
 * Whether `text`, a name's last line, makes the `plain` line needless. It does if the part before
 * "#" is the same, as i2pd ignores the commands and keeps that part. A line with an expiry does
 * not, as a subscriber may get it too late.
 */
export function givesPlainly(text: string, plain: string): boolean {
  return text === plain || text.startsWith(`${plain}#`) && !text.includes("expires=");
}

/** Sorts www.x.i2p before x.i2p, as no subscriber adds www.x.i2p once it knows x.i2p. */
function longestFirst(names: Iterable<string>): string[] {
  return [...names].sort((a, b) => b.length - a.length || (a < b ? -1 : 1));
}

/** The lines in their order, with the plain ones that must come before, between and after them. */
function* withPlainLines(
  lines: readonly StoryLine[],
  preferred: PreferredEntries,
): Iterable<StoryLine | string> {
  const touched = new Set(lines.flatMap((line) => line.names));
  for (const name of longestFirst(preferred.keys())) {
    if (withoutWww(name) && !touched.has(name)) yield plainLine(preferred.get(name)!);
  }
  const lastLines = new Map<string | null, string>();
  for (const line of lines) {
    const { stored: { outcome, text }, parsed: { name, oldDestination } } = line;
    // To a reader who lacks the name, an `adddest` would give the new destination alone.
    const base = outcome === "extended" && `${name}=${encodeBase64(oldDestination!.bytes)}`;
    if (base && !givesPlainly(lastLines.get(name) ?? "", base)) {
      // The space makes i2pd skip the line: when a name changes, it deletes the new destination.
      yield preferred.has(name!) && plainLine(preferred.get(name!)!) === base ? base : `${base} `;
    }
    yield line;
    lastLines.set(name, text);
  }
  for (const name of longestFirst(touched)) {
    const plain = preferred.has(name) && plainLine(preferred.get(name)!);
    if (plain && !givesPlainly(lastLines.get(name) ?? "", plain)) yield plain;
  }
}

/** The targets that a new subscriber would have for each name that the lines touch. */
function simulateSubscriber(
  lines: readonly StoryLine[],
  preferred: PreferredEntries,
): Map<string, readonly Target[]> {
  if (lines.length === 0) return new Map();
  const touched = new Set(lines.flatMap((line) => line.names));
  const relevant = new Map(
    [...preferred].filter(([name]) => touched.has(name) || touched.has(`www.${name}`)),
  );
  using scratch = new Connection(IN_MEMORY);
  return Step.run(scratch, { command: "import", dryRun: true }, (step) => {
    const book = new ListBook(step, "router");
    for (const line of withPlainLines(lines, relevant)) {
      if (typeof line === "string") {
        const item = readHostsLine(line);
        if (item?.type === "entry") applyFeedEntry(book, item, siteOf(item.address));
      } else if (
        !book.outcomeOf(line.stored.text) && (line.parsed.expires ?? Infinity) >= book.time
      ) {
        applyVerifiedLine(book, line.parsed, line.stored.text);
      }
    }
    return new Map([...touched].map((name) => [name, book.targetsOf(name).open]));
  });
}

/** Groups keys by owner. A move is signed by its old and its new key, so those two count as one. */
class Signers {
  readonly #joined = new Map<string, string>();

  constructor(lines: readonly StoryLine[]) {
    for (const line of lines) {
      const { action, oldDestination } = line.parsed;
      if (action !== "changedest" && action !== "adddest") continue;
      const [signer, old] = [this.ofLine(line), this.of(siteOfDestination(oldDestination!))];
      if (signer !== old) this.#joined.set(signer, old);
    }
  }

  of({ b32, plainB33 }: Site): string {
    const passed = [];
    let signer = (plainB33 ?? b32)!;
    for (; this.#joined.has(signer); signer = this.#joined.get(signer)!) passed.push(signer);
    for (const one of passed) this.#joined.set(one, signer);
    return signer;
  }

  ofLine({ parsed }: StoryLine): string {
    return this.of(siteOfDestination(parsed.destination));
  }
}

function matchesBook([first]: readonly Target[], entry: FullEntry | undefined): boolean {
  return (first?.b33 ?? first?.b32) === (entry?.given === "b33" ? entry.b33 : entry?.b32);
}

/** The lines without those of the signers who are to blame for the wrong names. */
function withoutCulprits(
  lines: readonly StoryLine[],
  wrong: ReadonlyMap<string, readonly Target[]>,
  preferred: PreferredEntries,
): StoryLine[] {
  const signers = new Signers(lines);
  const suspects = [
    // First the sites that wrongly end up with a name: without their lines, the rest may be right.
    () => [...wrong.values()].flatMap(([first]) => first ? signers.of(first) : []),
    // Then the sites that should have such a name, and whose own lines do not bring them there.
    () =>
      lines.filter(({ names, stored }) =>
        names.some((name) => wrong.has(name) && preferred.get(name)?.b32 === stored.b32)
      ).map((line) => signers.ofLine(line)),
    // Last, everyone who signed a line about one of those names.
    () =>
      lines.filter(({ names }) => names.some((name) => wrong.has(name)))
        .map((line) => signers.ofLine(line)),
  ];
  for (const find of suspects) {
    const culprits = new Set(find());
    const kept = lines.filter((line) => !culprits.has(signers.ofLine(line)));
    if (kept.length < lines.length) return kept;
  }
  // Not reached: a wrong name is one that some line touches.
  return [];
}

/**
 * Adds to each line's `names` the "www." names that it depends on: as its old name, or as names
 * that a `removeall` would remove. Other "www." names are published before all the stories.
 */
function withWwwNames(lines: readonly StoryLine[], preferred: PreferredEntries): StoryLine[] {
  const www = [...preferred.values()].filter(({ name }) => withoutWww(name!));
  const byAddress = Map.groupBy(
    www,
    ({ given, b32, givenB33 }) => given === "b33" ? plainB33(unpackB33(givenB33!)) : b32,
  );
  return lines.map((line) => {
    const { action, oldName } = line.parsed;
    if (oldName && withoutWww(oldName)) return { ...line, names: [...line.names, oldName] };
    if (action !== "removeall") return line;
    const site = siteOfDestination(line.parsed.destination);
    const met = [site.b32, site.plainB33].flatMap((address) =>
      address && byAddress.get(address) || []
    );
    return { ...line, names: [...line.names, ...met.map(({ name }) => name!)] };
  });
}

/**
 * Builds the start of a feed from the signed lines. The map has the preferred entry of each name
 * that the lines touch, and of each name that starts with "www.".
 */
export function tellStories(all: readonly StoryLine[], preferred: PreferredEntries): Opening {
  let lines = withWwwNames(all, preferred)
    .filter(({ parsed }) => !ADDITIONS.includes(parsed.action) || preferred.has(parsed.name!));
  let result = simulateSubscriber(lines, preferred);
  while (true) {
    const wrong = new Map(
      [...result].filter(([name, got]) => !matchesBook(got, preferred.get(name))),
    );
    if (wrong.size === 0) break;
    lines = withoutCulprits(lines, wrong, preferred);
    result = simulateSubscriber(lines, preferred);
  }
  const sent = new Map<string, (string | null)[]>();
  for (const [name, { b32 }] of preferred) if (withoutWww(name)) sent.set(name, [b32]);
  for (const [name, targets] of result) sent.set(name, targets.map(({ b32 }) => b32));
  const texts = [...withPlainLines(lines, preferred)].map((line) =>
    typeof line === "string" ? line : line.stored.text
  );
  return { lines: texts, sent };
}
