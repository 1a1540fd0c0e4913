import type { BookView } from "../../db/mod.ts";
import type { Book } from "../../lib/books.ts";
import type { ClientAuth } from "../../lib/address/credentials.ts";
import type { Output } from "./print/output.ts";
import { defaultBookPath, waysToFill } from "../system/places.ts";
import type { CommandOutline } from "./outline.ts";

/** The flags that several commands share. Each command's own are typed where it is written. */
export interface BookFlags {
  readonly book?: Book;
}

export interface CredentialFlags {
  readonly secret?: string;
  readonly secretFile?: string;
  readonly askSecret?: boolean;
  readonly clientKey?: string;
  readonly clientKeyFile?: string;
  readonly askClientKey?: boolean;
  readonly auth?: ClientAuth;
}

export interface LoginFlags {
  readonly routerUser?: string;
  readonly routerPasswordFile?: string;
}

export interface RouterFlags extends LoginFlags {
  readonly sam?: string;
  readonly i2cp?: string;
  readonly samOption?: string[];
  readonly timeout?: string;
}

/** What every command gets. */
export class Context {
  readonly out: Output;
  /** The declarations of all commands. A plain lookup runs without them. */
  readonly commands: readonly CommandOutline[];
  readonly #db: string | undefined;

  constructor(out: Output, db: string | undefined, commands: readonly CommandOutline[] = []) {
    this.commands = commands;
    this.out = out;
    this.#db = db;
  }

  get bookPath(): string {
    return this.#db ?? defaultBookPath();
  }

  /** Names the book's names that the text may stand for. */
  hintNear(book: BookView, text: string): void {
    const near = this.out.json ? [] : book.suggest(text);
    if (near.length > 0) this.out.hint(`Did you mean ${near.join(", ")}?`);
  }

  /** If the book has no names, says how to fill it. */
  hintIfEmpty(book: BookView): boolean {
    if (book.search("", { limit: 1 }).rows.length > 0) return false;
    this.out.hint(`The book at ${this.bookPath} has no names yet. To fill it:`);
    for (const command of waysToFill()) this.out.hint(`  ${command}`);
    return true;
  }
}
