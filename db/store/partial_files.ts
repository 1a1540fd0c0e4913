/**
 * A copy of the book is written as NAME.RANDOM.part, and renamed when it is whole. Its writer holds a
 * lock on an empty file beside it, by which others tell it from the remains of a killed program.
 * The lock is not on the copy itself, where it would get in the way of SQLite's own.
 */
import { createPrivateFile, folderOf, followLink } from "./book_file.ts";

const LOCK = "-lock";
/**
 * The suffixes of all the files that belong to a partial copy, in the order of removal. The lock
 * file goes last.
 */
const SUFFIXES = ["-journal", "-wal", "-shm", "", LOCK];

export interface PartialFile extends Disposable {
  readonly path: string;
}

/** Whether `action` did not throw. */
function succeeds(action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

function remove(partial: string): void {
  for (const suffix of SUFFIXES) succeeds(() => Deno.removeSync(partial + suffix));
}

/** An empty file that is to become `target`. Disposing of it removes it, unless it was renamed. */
export function createPartial(target: string): PartialFile {
  const path = `${target}.${crypto.randomUUID().slice(0, 8)}.part`;
  using steps = new DisposableStack();
  steps.defer(() => remove(path));
  createPrivateFile(path + LOCK);
  const lock = steps.use(Deno.openSync(path + LOCK, { write: true }));
  // Some file systems have no locks. There `isBeingWritten` is always true.
  succeeds(() => lock.lockSync(true));
  createPrivateFile(path);
  return Object.assign(steps.move(), { path });
}

function isBeingWritten(partial: string): boolean {
  try {
    using lock = Deno.openSync(partial + LOCK, { write: true });
    return !lock.tryLockSync(true);
  } catch (error) {
    return !(error instanceof Deno.errors.NotFound);
  }
}

/**
 * Removes the copies that killed restores and backups have left in the folder of `path`, as they
 * hold private names. Release 1.2.0 made no lock file, so its copies are known by `path` alone.
 */
export function removeAbandonedPartials(path: string): void {
  for (const target of new Set([path, followLink(path)])) {
    const folder = folderOf(target);
    const files = new Set<string>();
    succeeds(() => Deno.readDirSync(folder || ".").forEach(({ name }) => files.add(folder + name)));
    for (const file of files) {
      const [, stem] = /^(.*?)(?:\.before-[\dT-]+)?\.[0-9a-f]{8}\.part$/.exec(file) ?? [];
      const isOurs = stem === target || stem !== undefined && files.has(file + LOCK);
      if (isOurs && !isBeingWritten(file)) remove(file);
    }
  }
}
