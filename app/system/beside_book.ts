/** The small files beside a book, such as `book.db.token`. Only the book's owner may read them. */
import { dirname, resolve } from "node:path";
import { followLink, IN_MEMORY } from "../../db/mod.ts";
import { utf8 } from "../../lib/encoding/bytes.ts";
import { decodeText } from "../../lib/encoding/text.ts";
import { attempt, I2pError } from "../../lib/errors.ts";
import { readSmallFile } from "../files/input.ts";
import { makeFolder, replaceFile, writing } from "../files/output.ts";

export type Suffix =
  | "conf"
  | "token"
  | "sign-ins"
  | "browser"
  | "firefox"
  | "log"
  | "start.cmd"
  | `${number}.server`;

export function bookFile(bookPath: string): string {
  return resolve(followLink(bookPath));
}

export function pathBeside(bookPath: string, suffix: Suffix): string {
  return `${bookFile(bookPath)}.${suffix}`;
}

export function makeFolderFor(path: string): void {
  writing(path, () => makeFolder(dirname(path), 0o700));
}

export function writePrivately(path: string, text: string): void {
  makeFolderFor(path);
  replaceFile(path, "private", (write) => write(utf8(text)));
}

/**
 * Locks the file's folder, waiting for any other holder. Windows cannot lock a folder, so there the
 * last writer wins.
 */
export function lockFolderOf(path: string): Disposable | null {
  makeFolderFor(path);
  if (Deno.build.os === "windows") return null;
  const folder = writing(path, () => Deno.openSync(dirname(path)));
  attempt(() => writing(path, () => folder.lockSync(true)));
  return folder;
}

/** Null if the file is missing, cannot be read or is not text. */
export function textIfAny(path: string): string | null {
  const bytes = attempt(() => readSmallFile(path));
  return bytes instanceof I2pError ? null : decodeText(bytes);
}

export function removeIfThere(path: string): boolean {
  return writing(path, () => {
    try {
      Deno.removeSync(path);
      return true;
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) return false;
      throw error;
    }
  });
}

/** A text that a server keeps across restarts. Where no file can be written, it lasts for the run. */
export class KeptText {
  readonly #path: string | null;
  #unsaved: string | null = null;

  constructor(bookPath: string, suffix: Suffix) {
    this.#path = bookPath === IN_MEMORY ? null : pathBeside(bookPath, suffix);
  }

  read(): string {
    return this.#unsaved ?? (this.#path && textIfAny(this.#path)?.trim()) ?? "";
  }

  /** Keeps other callers of `lock` waiting until it is disposed of, where that can be done. */
  lock(): Disposable | null {
    const path = this.#path;
    const lock = path === null ? null : attempt(() => lockFolderOf(path));
    return lock instanceof I2pError ? null : lock;
  }

  write(text: string): void {
    const path = this.#path;
    const isSaved = path !== null && !attempt(() => writePrivately(path, `${text}\n`));
    this.#unsaved = isSaved ? null : text;
  }

  /**
   * As `write`, for when the old text must not come back at the next start. On a full disk it writes
   * over the file, which takes no more room, and at worst leaves the file empty.
   */
  overwrite(text: string): void {
    this.write(text);
    const path = this.#path;
    if (path === null || this.#unsaved === null) return;
    const write = (): void => Deno.writeTextFileSync(path, `${text}\n`, { create: false });
    if (!attempt(() => writing(path, write))) this.#unsaved = null;
  }
}
