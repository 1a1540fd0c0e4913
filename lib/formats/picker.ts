/** Which of a text's finds are imported, which are reported, and which only repeat another. */
import { labelOf, siteOf } from "../address/site.ts";
import { I2pError } from "../errors.ts";
import type { BookMarks } from "./book_marks.ts";
import { inBook } from "./hosts.ts";
import type { ListLine, WarningItem } from "./list_item.ts";
import type { Find } from "./finds.ts";

const PICKED: WarningItem = {
  type: "warning",
  code: "picked_from_text",
  message: "jump links and addresses were picked out of the text, and its other words were " +
    "passed over. An address that is in no jump link is kept without a name, and no URL is " +
    "subscribed to",
};

/** So many addresses are remembered, to take each once. Beyond them the book tells a repeat. */
const MOST_REMEMBERED = 100_000;
/** A link's text is compared with so much of its address. */
const COMPARED_CHARS = 2048;

/** Takes a file's finds in their order, and gives those that are to be imported or reported. */
export class Picker {
  readonly #marks: BookMarks;
  /** Each address, and each name with its address. */
  readonly #seen = new Set<string>();
  /** These wait for the end, as a jump link further on may give one a name. */
  readonly #nameless = new Map<string, ListLine>();
  /** These wait for the next good find: a link's text is often a cut or split copy of it. */
  #broken: (Find & { line: number })[] = [];
  #lastGood = "";
  hasPicked = false;

  constructor(marks: BookMarks) {
    this.#marks = marks;
  }

  *take(line: number, finds: Iterable<Find>): Iterable<ListLine> {
    for (const { entry, text } of finds) {
      if (!this.hasPicked) yield { line, item: PICKED };
      this.hasPicked = true;
      if (this.#seen.size + this.#broken.length >= MOST_REMEMBERED) yield* this.finish();
      if (entry instanceof I2pError) {
        if (!this.#isPartOfLast(text)) this.#broken.push({ line, entry, text });
        continue;
      }
      this.#lastGood = text.slice(0, COMPARED_CHARS);
      yield* this.#stillBroken();
      const address = labelOf(siteOf(entry.address));
      const key = entry.name ? `${entry.name} ${address}` : address;
      if (this.#seen.has(key)) continue;
      this.#seen.add(key).add(address);
      if (entry.name === null) this.#nameless.set(address, { line, item: entry });
      else {
        this.#nameless.delete(address);
        yield { line, item: inBook(entry, this.#marks.book) };
      }
    }
  }

  /** Notes an entry that was read as a list's line, so that its address is not also kept alone. */
  pass({ item }: ListLine): void {
    if (item instanceof I2pError || item.type !== "entry") return;
    const address = labelOf(siteOf(item.address));
    if (this.#seen.size < MOST_REMEMBERED) this.#seen.add(address);
    this.#nameless.delete(address);
  }

  *finish(): Iterable<ListLine> {
    yield* this.#stillBroken();
    yield* this.#nameless.values();
    this.#nameless.clear();
    this.#seen.clear();
  }

  #isPartOfLast(text: string): boolean {
    return text.split(/\.{2,3}/).every((part) => this.#lastGood.includes(part));
  }

  #stillBroken(): ListLine[] {
    return this.#broken.splice(0).filter(({ text }) => !this.#isPartOfLast(text))
      .map(({ line, entry }) => ({ line, item: entry }));
  }
}
