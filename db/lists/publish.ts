/** The book as hosts.txt, in an order that leaves a new subscriber with the same names. */
import { withoutWww } from "../../lib/address/host_name.ts";
import { type Book, bookNumber } from "../../lib/books.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { parseFeedLine } from "../../lib/formats/feed_line.ts";
import { readHostsLine } from "../../lib/formats/hosts.ts";
import type { EntryItem } from "../../lib/formats/list_item.ts";
import { Connection } from "../store/connection.ts";
import { applyEntry } from "./entry_rules.ts";
import { applyLine } from "./line_rules.ts";
import type { FullEntry, Listing } from "../read/listing.ts";
import { APPLIED, ROUTER } from "../store/migrations.ts";
import { Step } from "../store/step.ts";
import { targetsOf } from "../store/targets.ts";

function plainLine({ name, given, b33, destination, b32 }: FullEntry): string {
  return `${name}=${given === "b33" ? b33 : destination ?? b32}`;
}

/** The signed lines that led to a name's entries, oldest first. */
export function signedLinesOf(db: Connection, name: string): string[] {
  return db.column(
    `SELECT text FROM lines WHERE name = ? AND ${APPLIED}
     AND died IS NULL ORDER BY id`,
    name,
  );
}

/** A line that only puts a name in the book. Once the name is gone it would mislead i2pd. */
const ADDITIONS = ["add", "addname", "addsubdomain", "update"];

/** Each round of rehearsal can spoil the lines of further names. After these, none are sent. */
const ROUNDS = 5;

interface Signed {
  readonly text: string;
  readonly name: string | null;
  /** The names that the line changes, and for a `removeall` its destination's b32. */
  readonly touches: readonly string[];
  /** Before an `adddest`: to a reader who lacks the name, it would give the new destination alone. */
  readonly base: string | null;
  /** What i2pd, which ignores the commands and keeps a name's last line, makes of it. */
  readonly head: string;
}

export class Publisher {
  readonly #db: Connection;
  readonly #listing: Listing;
  readonly #owner: boolean;
  readonly #book: Book | undefined;
  /** The preferred entry, or null, of each name that is signed for or starts with "www.". */
  readonly #special = new Map<string, FullEntry | null>();
  /** How many targets are in the book, but would not reach a subscriber. */
  omitted = 0;
  names = 0;

  constructor(db: Connection, listing: Listing, owner: boolean, book?: Book) {
    this.#db = db;
    this.#listing = listing;
    this.#owner = owner;
    this.#book = book;
  }

  /**
   * Signed lines are a history, and the user's own edits may have made it lead elsewhere. So the
   * feed is rehearsed on an empty book, and a name that comes out wrong gets a plain line instead.
   */
  *lines(): Iterable<string> {
    this.#findWwwNames();
    let signed = this.#readSigned();
    let result = this.#rehearse(signed);
    for (let round = 1; signed.length > 0 && result.wrong.size > 0; round++) {
      const { wrong } = result;
      signed = round < ROUNDS
        ? signed.filter((line) => !line.touches.some((one) => wrong.has(one)))
        : [];
      result = this.#rehearse(signed);
    }
    const heads = new Map<string | null, string>();
    yield* this.#opening(signed, heads);
    for (const entries of this.#listing.byName(this.#book)) {
      const [{ name }] = entries;
      const line = plainLine(entries[0]);
      if (heads.get(name) !== line) yield line;
      this.names++;
      const sent = result.targets.get(name!) ?? [entries[0].b32];
      this.omitted += entries.slice(1).filter((entry) => !sent.includes(entry.b32)).length;
    }
  }

  #preferred(name: string): FullEntry | null {
    if (!this.#special.has(name)) {
      this.#special.set(name, this.#listing.entries([name], this.#book)[0] ?? null);
    }
    return this.#special.get(name)!;
  }

  #findWwwNames(): void {
    for (let after = "www.";;) {
      const names = this.#listing.names(after, 500, this.#book).filter((name) =>
        name.startsWith("www.")
      );
      if (names.length === 0) return;
      for (const name of names) this.#preferred(after = name);
    }
  }

  #readSigned(): Signed[] {
    const rows = this.#db.all<[text: string, outcome: string, b32: string]>(
      `SELECT text, outcome, b32 FROM lines
       WHERE ${APPLIED} AND died IS NULL
       AND book >= ? AND book = coalesce(?, book) ORDER BY book DESC, id`,
      Number(!this.#owner),
      this.#book ? bookNumber(this.#book) : null,
    );
    return rows.flatMap(([text, outcome, b32]) => {
      const { action, name, oldName, oldDestination, expires } = parseFeedLine(text);
      const touches = [name, action === "changename" ? oldName : null].filter((one) =>
        one !== null
      );
      const [entry] = touches.map((one) => this.#preferred(one));
      if (!entry && ADDITIONS.includes(action)) return [];
      return {
        text,
        name,
        touches: action === "removeall" ? [...touches, b32] : touches,
        base: outcome === "extended" ? `${name}=${encodeBase64(oldDestination!.bytes)}` : null,
        // A reader may be given the line only after it has expired, and then needs a plain one.
        head: expires === null ? text.slice(0, text.indexOf("#")) : "",
      };
    });
  }

  /** All that comes before the plain lines, which would hold a name against its signed ones. */
  *#opening(signed: readonly Signed[], heads: Map<string | null, string>): Iterable<string> {
    const touched = new Set(signed.flatMap((line) => line.touches));
    // No reader adds www.x.i2p once it knows x.i2p.
    const www = [...this.#special].filter(([name, entry]) =>
      entry && withoutWww(name) && !touched.has(name)
    );
    for (const [name, entry] of www.sort(([a], [b]) => b.length - a.length)) {
      heads.set(name, plainLine(entry!));
      yield plainLine(entry!);
    }
    for (const { text, name, base, head } of signed) {
      if (base && heads.get(name) !== base) {
        // The space makes i2pd skip the line: when a name changes, it deletes the new destination.
        const preferred = this.#preferred(name!);
        yield preferred && plainLine(preferred) === base ? base : `${base} `;
      }
      yield text;
      heads.set(name, head);
    }
  }

  /** What a new subscriber would make of the special names, and which of them it would get wrong. */
  #rehearse(
    signed: readonly Signed[],
  ): { wrong: Set<string>; targets: Map<string, (string | null)[]> } {
    const result = { wrong: new Set<string>(), targets: new Map<string, (string | null)[]>() };
    if (signed.length === 0) return result;
    const plain = [...this.#special].sort(([a], [b]) => a < b ? -1 : 1).flatMap(([, entry]) =>
      entry ? plainLine(entry) : []
    );
    const scratch = new Connection(":memory:");
    try {
      Step.run(scratch, { command: "import", dryRun: true }, (step) => {
        for (const text of [...this.#opening(signed, new Map()), ...plain]) {
          if (text.includes("#")) applyLine(step, text, ROUTER, { trusted: true });
          else applyEntry(step, readHostsLine(text) as EntryItem, ROUTER, false);
        }
        for (const [name, entry] of this.#special) {
          const targets = targetsOf(step, name);
          result.targets.set(name, targets.map((target) => target.b32));
          const due = entry?.given === "b33" ? entry.b33 : entry?.b32;
          if ((targets[0]?.b33 ?? targets[0]?.b32) === due) continue;
          result.wrong.add(name);
          if (entry?.b32) result.wrong.add(entry.b32);
        }
      });
    } finally {
      scratch.close();
    }
    return result;
  }
}
