import { messageOf } from "../../lib/errors.ts";

const OPENERS: Record<string, string[]> = {
  darwin: ["open"],
  windows: ["rundll32", "url.dll,FileProtocolHandler"],
};

/** Opens the URL in the user's usual browser. Gives what went wrong, or null. */
export function openBrowser(url: string): string | null {
  const [opener, ...args] = OPENERS[Deno.build.os] ?? ["xdg-open"];
  try {
    new Deno.Command(opener, {
      args: [...args, url],
      // The installed command sets this for itself. It would slow a browser down.
      env: { MALLOC_ARENA_MAX: "0" },
      stdin: "null",
      stdout: "null",
      stderr: "null",
      detached: true,
    }).spawn().unref();
    return null;
  } catch (error) {
    return `the browser could not be opened with ${opener}: ${messageOf(error)}`;
  }
}
