import { chromium } from "playwright-core";
import { mustRun } from "./helpers.ts";

/** With `proxy`, everything but loopback goes through that `HOST:PORT`. */
export async function launchChromium({ proxy } = {}) {
  return await chromium.launch({
    executablePath: Deno.env.get("CHROMIUM") ??
      (await mustRun("sh", ["-c", "command -v chromium || command -v chromium-browser"])).trim(),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
      "--disable-sync",
      ...proxy ? [`--proxy-server=${proxy}`] : [],
    ],
  });
}
