/** Writing the user's files, so that a failure leaves each as it was. */
import { basename, dirname, join } from "node:path";
import { writeAll } from "../../lib/encoding/bytes.ts";
import { failed, I2pError, messageOf, refused } from "../../lib/errors.ts";
import { giveOwner } from "./ownership.ts";

export type Write = (bytes: Uint8Array) => void;

export function writing<T>(path: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    const isSystemError = error instanceof Error && /os error/.test(error.message);
    if (error instanceof I2pError || !isSystemError) throw error;
    if (error instanceof Deno.errors.AlreadyExists) throw fileExists(path);
    throw failed("write_failed", `${path} cannot be written: ${messageOf(error)}`);
  }
}

export function fileExists(path: string): I2pError {
  return refused("file_exists", `${path} exists, and is not overwritten`);
}

function infoOf(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return null;
    throw error;
  }
}

/** Gives `build` a temporary path beside `path`, and afterwards removes whatever is left there. */
export function withPartial<T>(path: string, build: (partial: string) => T): T {
  const partial = join(
    dirname(path),
    `.${basename(path).slice(0, 100)}.${crypto.randomUUID().slice(0, 8)}.part`,
  );
  return writing(path, () => {
    try {
      return build(partial);
    } finally {
      if (infoOf(partial)) Deno.removeSync(partial, { recursive: true });
    }
  });
}

function giveFoldersOwner(path: string): void {
  // Skipped on Windows, which has no Unix owners, and where a stat costs as much as a write.
  if (Deno.build.os !== "windows") giveOwner(path, Deno.statSync(dirname(path)));
}

/** Makes a folder and those above it, where they are missing. Each takes its parent's owner. */
export function makeFolder(path: string, mode = 0o777): void {
  if (infoOf(path)?.isDirectory) return;
  // A drive that does not exist is its own parent.
  if (dirname(path) !== path) makeFolder(dirname(path), mode);
  Deno.mkdirSync(path, { mode });
  giveFoldersOwner(path);
}

/**
 * Writes a new file, and gives it its folder's owner. Throws if it exists. A failure leaves no
 * file.
 */
export function createFile<T>(
  path: string,
  mode: number,
  fill: (write: Write) => T,
  sync = true,
): T {
  return writing(path, () => {
    using file = Deno.openSync(path, { createNew: true, write: true, mode });
    try {
      giveFoldersOwner(path);
      const result = fill((bytes) => writeAll(file, bytes));
      if (sync) file.syncSync();
      return result;
    } catch (error) {
      Deno.removeSync(path);
      throw error;
    }
  });
}

/**
 * Who may read a file. `private` always sets mode 600. `private if new` sets it only on a new file.
 */
export type Secrecy = "open" | "private" | "private if new";

/**
 * Replaces a file atomically. An old file keeps its owner, and its mode unless `secrecy` is
 * `private`. A new file takes its folder's owner.
 */
export function replaceFile<T>(path: string, secrecy: Secrecy, fill: (write: Write) => T): T {
  const old = writing(path, () => infoOf(path));
  if (old?.isDirectory) throw failed("write_failed", `${path} is a folder, not a file`);
  if (path === "/dev/stdout") {
    return writing(path, () => fill((bytes) => writeAll(Deno.stdout, bytes)));
  }
  if (old && (!old.isFile || /^\/dev\/(fd\/|stderr$)/.test(path))) {
    // A device, a pipe or a file that the shell has open, which can only be written to.
    using file = writing(path, () => Deno.openSync(path, { append: true }));
    return writing(path, () => fill((bytes) => writeAll(file, bytes)));
  }
  const target = old ? Deno.realPathSync(path) : path;
  const keptMode = secrecy === "private" || !old?.mode ? null : old.mode & 0o7777;
  return withPartial(target, (partial) => {
    const mode = secrecy === "open" && !old ? 0o666 : 0o600;
    using file = Deno.openSync(partial, { createNew: true, write: true, mode });
    const result = fill((bytes) => writeAll(file, bytes));
    file.syncSync();
    const isOwned = giveOwner(partial, old ?? Deno.statSync(dirname(target)));
    if (old && !isOwned && secrecy !== "private") {
      // We may not give our new file to the old file's owner. Writing in place keeps that owner.
      Deno.writeFileSync(target, Deno.readFileSync(partial));
    } else {
      if (keptMode !== null) Deno.chmodSync(partial, keptMode);
      Deno.renameSync(partial, target);
    }
    return result;
  });
}

/**
 * Builds a folder under a temporary name, and then renames it to `path`, which must be missing or
 * an empty folder.
 */
export function createFolder<T>(path: string, mode: number, fill: (folder: string) => T): T {
  const target = path.replace(/(?<=.)[\\/]+$/, "");
  return withPartial(target, (partial) => {
    const old = infoOf(target);
    if (old && (!old.isDirectory || [...Deno.readDirSync(target)].length > 0)) {
      throw fileExists(path);
    }
    makeFolder(partial, mode);
    if (old) giveOwner(partial, old);
    if (old?.mode) Deno.chmodSync(partial, old.mode & 0o7777);
    const result = fill(partial);
    if (old) Deno.removeSync(target);
    Deno.renameSync(partial, target);
    return result;
  });
}
