import { messageOf } from "../../lib/errors.ts";
import { within } from "../waiting.ts";

/** A command that still runs after so many milliseconds counts as a browser that has started. */
const FAILS_WITHIN = 1000;

const OPENERS: Record<string, string[]> = {
  darwin: ["open"],
  windows: ["rundll32", "url.dll,FileProtocolHandler"],
};

/** Starts a browser that outlives this program. Gives what went wrong, or null. */
export async function startBrowser(
  [program, ...args]: readonly string[],
  environment: Readonly<Record<string, string>> = {},
): Promise<string | null> {
  try {
    const child = new Deno.Command(program, {
      args,
      // Resets the limit on malloc's arenas that i2pbook runs with, as it would slow a browser
      // down.
      env: { MALLOC_ARENA_MAX: "0", ...environment },
      stdin: "null",
      stdout: "null",
      stderr: "null",
      detached: true,
    }).spawn();
    child.unref();
    const status = await within(FAILS_WITHIN, child.status);
    if (status?.code) throw new Error(`it ended with status ${status.code}`);
    return null;
  } catch (error) {
    return messageOf(error);
  }
}

/** Opens the URL in the user's usual browser. Gives what went wrong, or null. */
export async function openBrowser(url: string): Promise<string | null> {
  const opener = OPENERS[Deno.build.os] ?? ["xdg-open"];
  const fault = await startBrowser([...opener, url]);
  return fault && `the browser could not be opened with ${opener[0]}: ${fault}`;
}
