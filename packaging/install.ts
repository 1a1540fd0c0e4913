/**
 * Installs the command for this user. `deno install` is not used: its launcher needs `deno` on the
 * PATH and the clone in its place, and with Deno from npx there is neither for long.
 */
import { delimiter, join, resolve } from "node:path";
import { bundle, RUN_ENVIRONMENT, RUN_FLAGS } from "./build.ts";

const isWindows = Deno.build.os === "windows";
const home = Deno.env.get(isWindows ? "USERPROFILE" : "HOME") ?? ".";
const given = Deno.args[0] === "--root" ? Deno.args[1] : Deno.args[0];
const root = resolve(given ?? Deno.env.get("DENO_INSTALL_ROOT") ?? join(home, ".deno"));
const [bin, lib] = [join(root, "bin"), join(root, "lib", "i2pbook")];
const [runtime, program] = [join(lib, isWindows ? "deno.exe" : "deno"), join(lib, "cli.js")];

bundle(lib);
Deno.copyFileSync(Deno.execPath(), runtime);
Deno.mkdirSync(bin, { recursive: true });

const words = [runtime, ...RUN_FLAGS, program];
const command = join(bin, isWindows ? "i2pbook.cmd" : "i2pbook");
const settings = Object.entries(RUN_ENVIRONMENT).map(([name, value]) => `${name}=${value}`);
const launcher = isWindows
  ? `@setlocal\r\n${settings.map((one) => `@set ${one}\r\n`).join("")}@${
    words.map((word) => `"${word}"`).join(" ")
  } %*\r\n`
  : `#!/bin/sh\n${settings.join(" ")} exec ${
    words.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(" ")
  } "$@"\n`;
Deno.writeTextFileSync(command, launcher, { mode: 0o755 });

console.log(`Installed ${command}`);
if (!Deno.env.get("PATH")?.split(delimiter).includes(bin)) console.log(`Add ${bin} to your PATH.`);
