/** Writing the user's files, so that a failure leaves each as it was. */
import { basename, dirname, join } from "node:path";
import { failed, I2pError, messageOf, refused } from "../../lib/errors.ts";
import { writeAll } from "../output.ts";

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

/** Runs `build` with an unused name beside `path`, and removes whatever is left under it. */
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

/** Writes a file that must not exist. A failure leaves none. */
export function createFile<T>(
  path: string,
  mode: number,
  fill: (write: Write) => T,
  sync = true,
): T {
  return writing(path, () => {
    using file = Deno.openSync(path, { createNew: true, write: true, mode });
    try {
      const result = fill((bytes) => writeAll(file, bytes));
      if (sync) file.syncSync();
      return result;
    } catch (error) {
      Deno.removeSync(path);
      throw error;
    }
  });
}

/** Replaces a file at one stroke. It keeps its mode, unless `isPrivate` closes it to others. */
export function replaceFile<T>(path: string, isPrivate: boolean, fill: (write: Write) => T): T {
  const old = writing(path, () => infoOf(path));
  if (old?.isDirectory) throw failed("write_failed", `${path} is a folder, not a file`);
  if (old && !old.isFile) {
    // A device or a pipe, which can only be written to.
    using file = writing(path, () => Deno.openSync(path, { write: true }));
    return writing(path, () => fill((bytes) => writeAll(file, bytes)));
  }
  const target = old ? Deno.realPathSync(path) : path;
  const mode = isPrivate ? 0o600 : (old?.mode ?? 0o666) & 0o777;
  return withPartial(target, (partial) => {
    using file = Deno.openSync(partial, { createNew: true, write: true, mode });
    const result = fill((bytes) => writeAll(file, bytes));
    file.syncSync();
    Deno.renameSync(partial, target);
    return result;
  });
}

/** Builds a folder aside, and puts it in place only when it is whole. `path` may be empty. */
export function createFolder<T>(path: string, mode: number, fill: (folder: string) => T): T {
  const target = path.replace(/(?<=.)[\\/]+$/, "");
  return withPartial(target, (partial) => {
    const old = infoOf(target);
    if (old && (!old.isDirectory || [...Deno.readDirSync(target)].length > 0)) {
      throw fileExists(path);
    }
    Deno.mkdirSync(partial, { mode, recursive: true });
    const result = fill(partial);
    if (old) Deno.removeSync(target);
    Deno.renameSync(partial, target);
    return result;
  });
}
