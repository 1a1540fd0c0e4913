/** What the settings must meet if other machines are to reach the server. */
import { badInput } from "../../lib/errors.ts";
import { type Check, passed } from "../health/check.ts";
import { isLoopbackAddress, isLoopbackHost } from "../router/endpoint.ts";
import { SHORTEST_TOKEN } from "../server/access.ts";
import { DEFAULT_PORT } from "./flags.ts";
import { intervalWarnings, type Settings } from "./settings.ts";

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

/** Why browsers would miss the page at a plain-HTTP `page-url`, unless something forwards it. */
function pageUrlFault({ host = LOOPBACK, port = DEFAULT_PORT, pageUrl }: Settings): string | null {
  if (!pageUrl?.startsWith("http:")) return null;
  const url = new URL(pageUrl);
  if (isLoopbackAddress(host) && !isLoopbackHost(url.host)) return `listens only on ${host}`;
  return port !== 0 && port !== Number(url.port || 80) ? `listens on port ${port}` : null;
}

/** Settings that let the server start, but are likely to be a mistake. */
export function sharingNotes(settings: Settings): Check[] {
  const { host = LOOPBACK, proxyHost = LOOPBACK, pageUrl } = settings;
  const note = (detail: string, advice: string): Check => passed("sharing", detail, advice);
  const notes = hasShortToken(settings) ? [note(SHORT_TOKEN, "Give a longer one, or none")] : [];
  if (!pageUrl && !isLoopbackAddress(proxyHost)) {
    notes.push(note("the proxy leads other machines to their own 127.0.0.1", "Set page-url"));
  } else if (!pageUrl && !settings.public && !isLoopbackAddress(host)) {
    notes.push(
      note("only requests addressed to localhost are answered", "See --page-url and --public"),
    );
  }
  const fault = pageUrlFault(settings);
  if (fault) {
    const advice = "Unless something forwards it, change page-url, host or port";
    notes.push(note(`links lead to ${pageUrl}, but the page ${fault}`, advice));
  }
  return notes;
}

/** What to tell whoever starts a server with these settings. */
export function startWarnings(settings: Settings): string[] {
  const ofSharing = sharingNotes(settings).map(({ detail, advice }) => `${detail}. ${advice}`);
  return [...intervalWarnings(settings), ...ofSharing];
}
