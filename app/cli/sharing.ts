/** What the settings must meet if other machines are to reach the server. */
import { badInput } from "../../lib/errors.ts";
import { isLoopbackAddress, isLoopbackHost } from "../router/endpoint.ts";
import { SHORTEST_TOKEN } from "../server/access.ts";
import type { Settings } from "./settings.ts";

const LOOPBACK = "127.0.0.1";
const SHORT_TOKEN = `I2PBOOK_TOKEN has fewer than ${SHORTEST_TOKEN} characters, and other ` +
  "machines could guess it";

/** The token in the environment, which takes the place of the one beside the book. */
export function givenToken(): string | undefined {
  return Deno.env.get("I2PBOOK_TOKEN")?.trim() || undefined;
}

/**
 * Whether other machines may reach the page: directly, through our proxy or through a reverse
 * proxy.
 */
export function isShared({ host = LOOPBACK, proxyHost = LOOPBACK, pageUrl }: Settings): boolean {
  return !isLoopbackAddress(host) || !isLoopbackAddress(proxyHost) ||
    pageUrl !== undefined && !isLoopbackHost(new URL(pageUrl).host);
}

function hasShortToken(settings: Settings): boolean {
  return !settings.public && isShared(settings) &&
    (givenToken()?.length ?? Infinity) < SHORTEST_TOKEN;
}

export function checkSharing(settings: Settings): void {
  const { proxyHost, proxyAllow = [], pageUrl } = settings;
  if (proxyHost && !isLoopbackAddress(proxyHost) && proxyAllow.length === 0) {
    throw badInput(
      "bad_usage",
      `proxy-host ${proxyHost} opens the proxy to other machines: say which with proxy-allow`,
    );
  }
  // With only `--host`, releases before 1.3 took any token, so that gets a warning.
  if ((pageUrl || proxyHost) && hasShortToken(settings)) {
    throw badInput("short_token", `${SHORT_TOKEN}. Give a longer one, or none`);
  }
}

export function sharingWarnings(settings: Settings): string[] {
  const { proxyHost = LOOPBACK, pageUrl } = settings;
  const lacksPage = !isLoopbackAddress(proxyHost) && pageUrl === undefined;
  return [
    ...hasShortToken(settings) ? [SHORT_TOKEN] : [],
    ...lacksPage
      ? ["the proxy leads other machines to a page on their own 127.0.0.1: set page-url"]
      : [],
  ];
}
