import type { BookView, OpenOptions } from "../../db/mod.ts";
import { defaultBookPath, waysToFill } from "../system/places.ts";
import type { Output } from "./print/output.ts";

/**
 * Options that warn when opening a book upgrades its format. A running server of release 1.0 or 1.1
 * does not notice the upgrade, and must be restarted.
 */
export function upgradeNotice(out: Output): OpenOptions {
  const onUpgrade = (): void =>
    out.warn(
      "the book has been upgraded. If an older i2pbook is serving it, restart that now: " +
        "it may go on showing names that you make private",
    );
  return { onUpgrade };
}

/** What every command gets. */
export class Context<Declared = unknown> {
  readonly out: Output;
  /** The declarations of the commands that have been loaded. */
  readonly commands: readonly Declared[];
  readonly #db: string | undefined;

  constructor(out: Output, db: string | undefined, commands: readonly Declared[] = []) {
    this.commands = commands;
    this.out = out;
    this.#db = db;
  }

  get bookPath(): string {
    return this.#db ?? defaultBookPath();
  }

  /** Prints "Did you mean …?" with the book's names that are close to the text. */
  hintNear(book: BookView, text: string): void {
    const near = this.out.json ? [] : book.suggest(text);
    if (near.length > 0) this.out.hint(`Did you mean ${near.join(", ")}?`);
  }

  /** If the book has no names, says how to fill it. Gives whether it was empty. */
  hintIfEmpty(book: BookView): boolean {
    if (book.search("", { limit: 1 }).rows.length > 0) return false;
    this.out.hint(`The book at ${this.bookPath} has no names yet. To fill it:`);
    for (const command of waysToFill()) this.out.hint(`  ${command}`);
    return true;
  }
}
