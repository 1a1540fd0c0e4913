/** Has a book's server start at login, in each system's own way, and without root. */
import { dirname, join, resolve } from "node:path";
import { sha256 } from "../../lib/crypto/hash.ts";
import { fromUtf8, utf8 } from "../../lib/encoding/bytes.ts";
import { attempt, failed } from "../../lib/errors.ts";
import { fileInfo } from "../files/input.ts";
import { makeFolder, replaceFile, writing } from "../files/output.ts";
import { unattendedCommand } from "./background.ts";
import { bookFile, pathBeside, removeIfThere, writePrivately } from "./beside_book.ts";
import { batchFile, batchWord, ownCommand } from "./own_command.ts";
import { usualBookPath } from "./places.ts";
import { desktopEntry, launchdAgent, systemdUnit } from "./start_files.ts";

export interface AutostartMethod {
  /** For people, such as "a systemd user unit". */
  readonly what: string;
  /** Turns the start at login on, and gives the file or registry key that it has written. */
  enable(bookPath: string): string;
  /** False if there was nothing to remove. */
  disable(bookPath: string): boolean;
}

const RUN_KEY = "HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Run";

/**
 * The name of the book's unit, file or registry value. Any but the default book gets a hash in it.
 */
function entryName(bookPath: string): string {
  const path = bookFile(bookPath);
  const isUsual = path === attempt(() => bookFile(usualBookPath()));
  return isUsual ? "i2pbook" : `i2pbook-${sha256(path).toHex().slice(0, 8)}`;
}

function inHome(...parts: string[]): string {
  const home = Deno.env.get("HOME");
  if (home) return join(home, ...parts);
  throw failed("no_home", "there is no home folder, which a start at login needs");
}

function inConfig(...parts: string[]): string {
  const folder = Deno.env.get("XDG_CONFIG_HOME");
  return folder?.startsWith("/") ? join(folder, ...parts) : inHome(".config", ...parts);
}

function fileMethod(
  what: string,
  pathOf: (name: string) => string,
  textOf: (command: readonly string[], name: string) => string,
): AutostartMethod {
  return {
    what,
    enable(bookPath) {
      const name = entryName(bookPath);
      const [path, command] = [pathOf(name), unattendedCommand(bookPath)];
      if (/\p{Cc}/u.test(command.join())) {
        throw failed("write_failed", "a path with a control character cannot be started at login");
      }
      writing(path, () => makeFolder(dirname(path)));
      replaceFile(path, "open", (write) => write(utf8(textOf(command, name))));
      return path;
    },
    disable: (bookPath) => removeIfThere(pathOf(entryName(bookPath))),
  };
}

const UNIT_FILE = fileMethod(
  "a systemd user unit",
  (name) => inConfig("systemd", "user", `${name}.service`),
  systemdUnit,
);

function unitLink(bookPath: string): string {
  return inConfig("systemd", "user", "default.target.wants", `${entryName(bookPath)}.service`);
}

/** Makes the link that `systemctl --user enable` would make. That command needs a session's bus. */
const SYSTEMD: AutostartMethod = {
  what: UNIT_FILE.what,
  enable(bookPath) {
    const [unit, link] = [UNIT_FILE.enable(bookPath), unitLink(bookPath)];
    removeIfThere(link);
    writing(link, () => {
      makeFolder(dirname(link));
      Deno.symlinkSync(unit, link);
    });
    return unit;
  },
  disable(bookPath) {
    removeIfThere(unitLink(bookPath));
    return UNIT_FILE.disable(bookPath);
  },
};

function reg(...args: string[]): Deno.CommandOutput {
  const program = join(Deno.env.get("SystemRoot") ?? "C:\\Windows", "System32", "reg.exe");
  return new Deno.Command(program, { args, stdin: "null" }).outputSync();
}

/** A Run value holds only 260 characters and sets no environment, so it names a batch file. */
const REGISTRY: AutostartMethod = {
  what: "the registry's Run key",
  enable(bookPath) {
    const [name, script] = [entryName(bookPath), pathBeside(bookPath, "start.cmd")];
    // `start` ends once the server runs, and its console window closes with it.
    const words = [...ownCommand(), "start", "--db", resolve(bookPath)];
    writePrivately(script, batchFile(words.map(batchWord).join(" ")));
    const added = reg("add", RUN_KEY, "/v", name, "/d", `cmd /d /c ""${script}""`, "/f");
    if (added.success) return `${RUN_KEY}\\${name}`;
    throw failed("write_failed", `${RUN_KEY} cannot be written: ${fromUtf8(added.stderr).trim()}`);
  },
  disable(bookPath) {
    removeIfThere(pathBeside(bookPath, "start.cmd"));
    return reg("delete", RUN_KEY, "/v", entryName(bookPath), "/f").success;
  },
};

export const WAYS = {
  systemd: SYSTEMD,
  xdg: fileMethod(
    "an XDG autostart entry",
    (name) => inConfig("autostart", `${name}.desktop`),
    desktopEntry,
  ),
  launchd: fileMethod(
    "a launchd agent",
    (name) => inHome("Library", "LaunchAgents", `${name}.plist`),
    launchdAgent,
  ),
  registry: REGISTRY,
} satisfies Record<string, AutostartMethod>;

/** The methods that this system may have used, with the one to use now first. */
export function autostartMethods(): AutostartMethod[] {
  if (Deno.build.os === "windows") return [WAYS.registry];
  if (Deno.build.os === "darwin") return [WAYS.launchd];
  // This is how systemd's own library tells that it runs.
  return fileInfo("/run/systemd/system") ? [WAYS.systemd, WAYS.xdg] : [WAYS.xdg, WAYS.systemd];
}
