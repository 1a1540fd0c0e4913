/**
 * Installs the command for this user. `deno install` is not used: its launcher needs `deno` on the
 * PATH and the clone in its place, and with Deno from npx there is neither for long.
 */
import { delimiter, join, resolve } from "node:path";
import { batchFile, RUN_ENVIRONMENT, RUN_FLAGS, shellWord } from "../app/system/own_command.ts";
import { bundle } from "./build.ts";

const isWindows = Deno.build.os === "windows";
const home = Deno.env.get(isWindows ? "USERPROFILE" : "HOME") ?? ".";
const given = Deno.args[0] === "--root" ? Deno.args[1] : Deno.args[0];
const root = resolve(given ?? Deno.env.get("DENO_INSTALL_ROOT") ?? join(home, ".deno"));
const [bin, lib] = [join(root, "bin"), join(root, "lib", "i2pbook")];
const RUNTIME = isWindows ? "deno.exe" : "deno";
const [runtime, program] = [join(lib, RUNTIME), join(lib, "cli.js")];
const command = join(bin, isWindows ? "i2pbook.cmd" : "i2pbook");

function filesIn(folder: string, inner = ""): string[] {
  return [...Deno.readDirSync(join(folder, inner))].flatMap(({ name, isDirectory }) =>
    isDirectory ? filesIn(folder, join(inner, name)) : join(inner, name)
  );
}

/** File by file, as Windows moves no folder that a program runs from. */
function swapIn(aside: string): void {
  Deno.mkdirSync(join(lib, "app"), { recursive: true });
  // A chunk is named by its content, and must be there before an entry that loads it.
  const isChunk = (file: string): boolean => /-\w{8}\.js$/.test(file);
  const fresh = filesIn(aside).sort((a, b) => Number(isChunk(b)) - Number(isChunk(a)));
  // Windows lets a running program be renamed, but not replaced or deleted.
  if (isWindows && filesIn(lib).includes(RUNTIME)) {
    Deno.renameSync(runtime, `${runtime}.${Date.now()}.old`);
  }
  for (const file of fresh) Deno.renameSync(join(aside, file), join(lib, file));
  Deno.removeSync(aside, { recursive: true });
  restartServer();
  for (const file of filesIn(lib).filter((one) => !fresh.includes(one))) {
    try {
      Deno.removeSync(join(lib, file));
    } catch {
      // It is still in use, and the next install removes it.
    }
  }
}

function restartServer(): void {
  const { code } = new Deno.Command(runtime, {
    args: [...RUN_FLAGS, program, "start", "--again"],
    env: RUN_ENVIRONMENT,
    stdout: "null",
    stderr: "null",
  }).outputSync();
  if (code === 0) console.log("The server has been started again.");
  if (code > 1) console.log("The server could not be started again: see `i2pbook status`.");
}

function launcher(): string {
  if (isWindows) {
    // From the launcher's own folder, whose path may have letters that a batch file cannot hold.
    const inLib = (file: string): string => `"%~dp0..\\lib\\i2pbook\\${file}"`;
    return batchFile([inLib(RUNTIME), ...RUN_FLAGS, inLib("cli.js"), "%*"].join(" "));
  }
  const settings = Object.entries(RUN_ENVIRONMENT).map(([name, value]) => `${name}=${value}`);
  const words = [runtime, ...RUN_FLAGS, program].map(shellWord);
  return `#!/bin/sh\n${settings.join(" ")} exec ${words.join(" ")} "$@"\n`;
}

/** The command that puts `bin` on the PATH of every later terminal. */
function keepOnPath(): string {
  if (isWindows) {
    const folder = `'${bin.replaceAll("'", "''")};'`;
    const old = "[Environment]::GetEnvironmentVariable('Path', 'User')";
    return `[Environment]::SetEnvironmentVariable('Path', ${folder} + ${old}, 'User')`;
  }
  const shell = Deno.env.get("SHELL") ?? "";
  if (shell.endsWith("fish")) return `fish_add_path ${shellWord(bin)}`;
  const bashFile = Deno.build.os === "darwin" ? ".bash_profile" : ".bashrc";
  const file = shell.endsWith("zsh") ? ".zshrc" : shell.endsWith("bash") ? bashFile : ".profile";
  return `echo ${shellWord(`export PATH="${bin.replace(/["$`\\]/g, "\\$&")}:$PATH"`)} >> ~/${file}`;
}

// Built aside, so that a failure leaves the old command as it was.
const aside = `${lib}.new`;
bundle(aside);
Deno.copyFileSync(Deno.execPath(), join(aside, RUNTIME));
swapIn(aside);
Deno.mkdirSync(bin, { recursive: true });
Deno.writeTextFileSync(command, launcher(), { mode: 0o755 });

console.log(`Installed ${command}`);
const isOnPath = Deno.env.get("PATH")?.split(delimiter).includes(bin);
if (!isOnPath) {
  const where = isWindows ? " in PowerShell" : "";
  console.log(`To have it on the PATH of each new terminal, run this once${where}:`);
  console.log(`  ${keepOnPath()}`);
}
console.log(`Next: ${isOnPath ? "i2pbook" : isWindows ? command : shellWord(command)} setup`);
