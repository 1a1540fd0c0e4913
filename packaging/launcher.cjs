#!/usr/bin/env node
// The npm package's command: it runs the bundle on the Deno that npm installed beside it.
const { spawn } = require("node:child_process");
const { readFileSync } = require("node:fs");
const { constants } = require("node:os");
const { join } = require("node:path");
const process = require("node:process");

const dist = join(__dirname, "..", "dist");
const { flags, environment } = JSON.parse(readFileSync(join(dist, "start.json"), "utf8"));
// The package "deno" is not used: as a dependency, it would take the place of Deno in our tasks.
const { platform, arch } = process;
const runtime = `@deno/${platform}-${arch}${platform === "linux" ? "-glibc" : ""}`;
let deno = "deno";
try {
  deno = require.resolve(`${runtime}/${platform === "win32" ? "deno.exe" : "deno"}`);
} catch {
  // npm has no build for this system, but there may be a Deno on the PATH.
}

const child = spawn(deno, [...flags, join(dist, "cli.js"), ...process.argv.slice(2)], {
  stdio: "inherit",
  env: { ...process.env, ...environment },
});

child.on("error", () => {
  console.error(`i2pbook: Deno is missing: install ${runtime} from npm, or put deno on the PATH`);
  process.exit(3);
});
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  // On Windows the console tells the child of Ctrl-C itself, and a kill would end it at once.
  process.on(signal, () => platform === "win32" || child.kill(signal));
}
child.on("exit", (status, signal) => process.exit(status ?? 128 + constants.signals[signal]));
