/** A screen with no monitor, and a person at its keyboard, for the Firefox that `browse` starts. */
import { eventually, firstLine, mustRun, run, spawn } from "../helpers.ts";

/** It adds to `env` what a program needs to use it. */
export async function startDesktop(env) {
  const screen = spawn("Xvfb", [
    "-displayfd",
    "1",
    "-nolisten",
    "tcp",
    "-screen",
    "0",
    "1280x900x24",
  ], {
    stderr: "null",
  });
  env.DISPLAY = `:${await firstLine(screen.stdout)}`;
  // A second Firefox hands its URL to the first over the desktop's bus.
  const bus = spawn("dbus-daemon", ["--session", "--nofork", "--print-address"], {
    env,
    stderr: "null",
  });
  env.DBUS_SESSION_BUS_ADDRESS = await firstLine(bus.stdout);
  const xdotool = (...args) => mustRun("xdotool", args, { env });
  const windows = async (title) =>
    (await run("xdotool", ["search", "--onlyvisible", "--name", title], { env })).out.split("\n")
      .filter(Boolean);
  const shows = (title) =>
    eventually(async () => (await windows(title))[0], { what: title, seconds: 90, pause: 300 });
  return {
    windows,
    shows,
    /** Into the address bar, and then Enter. */
    async type(text) {
      await xdotool("windowfocus", "--sync", await shows("Firefox"));
      await xdotool("key", "ctrl+l", "sleep", "0.5", "type", "--delay", "60", text);
      await xdotool("sleep", "0.5", "key", "Return");
    },
    async [Symbol.asyncDispose]() {
      const [window] = await windows("Firefox");
      const pid = window && Number(await xdotool("getwindowpid", window));
      if (pid) Deno.kill(pid, "SIGTERM");
      // It writes to its profile until it has ended.
      const isGone = async () =>
        !/\) [^Z]/.test(await Deno.readTextFile(`/proc/${pid}/stat`).catch(() => ""));
      await eventually(isGone);
      for (const child of [bus, screen]) {
        child.kill();
        await Promise.all([child.status, child.stdout.cancel()]);
      }
    },
  };
}
