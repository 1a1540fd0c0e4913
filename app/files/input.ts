/** Reading the user's files. */
import { concatBytes, writeAll } from "../../lib/encoding/bytes.ts";
import {
  type ByteSource,
  CHUNK_BYTES,
  type Chunks,
  limitBytes,
  sourceOf,
} from "../../lib/encoding/chunks.ts";
import { badInput, I2pError, messageOf } from "../../lib/errors.ts";
import { LIMITS, tooLarge } from "../../lib/limits.ts";
import { writing } from "./output.ts";

export type InputFile = ByteSource & Disposable;

/** From a pipe, this much is held in memory before the rest goes to a temporary file. */
const MEMORY_BYTES = 32 * 1024 * 1024;

function reading<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof I2pError || error instanceof Deno.errors.NotCapable) throw error;
    const code = error instanceof Deno.errors.NotFound ? "no_such_file" : "unreadable_file";
    throw badInput(code, `${path.slice(0, 300)} cannot be read: ${messageOf(error)}`);
  }
}

/** What is at the path, or null. An argument that is no path at all also gives null. */
export function fileInfo(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch {
    return null;
  }
}

/** Guesses whether an argument is meant as a file's path, and not as an address or a name. */
export function namesFile(argument: string): boolean {
  return argument === "-" || fileInfo(argument) !== null ||
    !/\.i2p\b|#!|^\/garlic\d\d\//i.test(argument) && /^[.~]?\/|\.[a-z0-9]{2,5}$/i.test(argument) &&
      argument.length < 300;
}

export function listFolder(path: string): Deno.DirEntry[] {
  return reading(path, () => [...Deno.readDirSync(path)]).sort((a, b) => a.name < b.name ? -1 : 1);
}

function* streamChunks(path: string, file: Pick<Deno.FsFile, "readSync">): Chunks {
  for (const buffer = new Uint8Array(CHUNK_BYTES);;) {
    const length = reading(path, () => file.readSync(buffer));
    if (length === null) return;
    yield buffer.slice(0, length);
  }
}

export function fileSource(path: string, file: Deno.FsFile, size: number): ByteSource {
  const read = (offset: number, length: number, room?: Uint8Array): Uint8Array => {
    const due = Math.max(0, Math.min(length, size - offset));
    const bytes = room?.subarray(0, due) ?? new Uint8Array(due);
    file.seekSync(offset, Deno.SeekMode.Start);
    let done = 0;
    for (let step; done < bytes.length && (step = file.readSync(bytes.subarray(done)));) {
      done += step;
    }
    return bytes.subarray(0, done);
  };
  return { size, read: (...place) => reading(path, () => read(...place)) };
}

/**
 * Reads a pipe to its end before the import starts, so that a slow writer never keeps the book
 * locked.
 */
function spool(path: string, chunks: Chunks): InputFile {
  const held: Uint8Array[] = [];
  let size = 0;
  let file: Deno.FsFile | undefined;
  for (const chunk of chunks) {
    held.push(chunk);
    if ((size += chunk.length) <= MEMORY_BYTES) continue;
    writing("a temporary file", () => {
      if (!file) {
        const name = Deno.makeTempFileSync({ prefix: "i2pbook-" });
        file = Deno.openSync(name, { read: true, write: true });
        Deno.removeSync(name);
      }
      for (const piece of held.splice(0)) writeAll(file, piece);
    });
  }
  const source = file ? fileSource(path, file, size) : sourceOf(concatBytes(held));
  return { ...source, [Symbol.dispose]: () => file?.close() };
}

/** Opens a file, a pipe, or standard input for `-`. */
export function openInput(path: string, limit: number = LIMITS.listBytes): InputFile {
  // /dev/stdin is read as standard input, as opening that path fails if the input is a socket.
  const isStandard = path === "-" || path === "/dev/stdin";
  const name = isStandard ? "standard input" : path;
  if (isStandard) return spool(name, limitBytes(streamChunks(name, Deno.stdin), limit, name));
  const file = reading(path, () => Deno.openSync(path));
  const { isFile, isDirectory, size } = reading(path, () => file.statSync());
  if (isFile && size <= limit) {
    return { ...fileSource(path, file, size), [Symbol.dispose]: () => file.close() };
  }
  using _ = file;
  if (isDirectory) throw badInput("unreadable_file", `${path} is a folder, not a file`);
  if (isFile) throw tooLarge(path, limit);
  return spool(path, limitBytes(streamChunks(path, file), limit, path));
}

/** An update file has no limit to its size, unless it must be spooled from a pipe. */
export function openUpdate(path: string): InputFile {
  return openInput(path, fileInfo(path)?.isFile ? Infinity : LIMITS.listBytes);
}

export function readSmallFile(path: string, limit: number = LIMITS.smallFileBytes): Uint8Array {
  using file = openInput(path, limit);
  return file.read(0, file.size);
}
