import { chromium } from "playwright-core";
import { mustRun } from "./helpers.ts";

export const CHROMIUM = Deno.env.get("CHROMIUM") ??
  (await mustRun("sh", ["-c", "command -v chromium || command -v chromium-browser"])).trim();

/** With `proxy`, all but loopback and the hosts of `direct` goes through that `HOST:PORT`. */
export async function launchChromium({ proxy, direct, executablePath = CHROMIUM } = {}) {
  return await chromium.launch({
    executablePath,
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
      "--disable-sync",
      ...proxy ? [`--proxy-server=${proxy}`] : [],
      ...direct ? [`--proxy-bypass-list=${direct}`] : [],
    ],
  });
}
