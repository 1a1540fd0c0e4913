/** How this program is started, by an install's launcher and by itself. */
import { fileURLToPath } from "node:url";

/**
 * Files, routers and ports are the user's choice, and with less than every permission Deno refuses
 * /dev/stdin, /dev/stdout and /dev/shm.
 */
export const RUN_FLAGS: readonly string[] = [
  "run",
  "--no-config",
  "--no-remote",
  "--allow-all",
  // With this, a request's signal aborts only if its visitor has gone. deno.json sets it too.
  "--unstable-no-legacy-abort",
];

export const RUN_ENVIRONMENT: Readonly<Record<string, string>> = {
  // Left on, Deno would look for its own updates: a connection that no one asked for.
  DENO_NO_UPDATE_CHECK: "1",
  // With a pool for each thread, glibc's allocator makes a server a tenth larger.
  MALLOC_ARENA_MAX: "1",
};

export function runsFromClone(): boolean {
  return Deno.mainModule.endsWith(".ts");
}

/** The command line that runs this program again, from any folder and with any PATH. */
export function ownCommand(permissions: readonly string[] = ["--allow-all"]): string[] {
  const flags = (runsFromClone() ? ["run", "--allow-all"] : RUN_FLAGS)
    .flatMap((flag) => flag === "--allow-all" ? permissions : flag);
  return [Deno.execPath(), ...flags, fileURLToPath(Deno.mainModule)];
}

/** Quotes a word for a POSIX shell, if it needs that. */
export function shellWord(word: string): string {
  return /^[\w./:=@+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/**
 * Quotes a word for a batch file. A path on Windows holds no quotation mark, so none is escaped.
 */
export function batchWord(word: string): string {
  return `"${word.replaceAll("%", "%%")}"`;
}

/** A batch file that runs the line in our environment. */
export function batchFile(line: string): string {
  const settings = Object.entries(RUN_ENVIRONMENT).map(([name, value]) => `set ${name}=${value}`);
  // The code page lasts beyond the file, so it is changed only for a path that needs it.
  const asUtf8 = /[^ -~]/.test(line) ? ["chcp 65001 >nul"] : [];
  return ["setlocal", ...asUtf8, ...settings, line].map((one) => `@${one}\r\n`).join("");
}
