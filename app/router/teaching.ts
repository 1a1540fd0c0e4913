/** Gives i2pd a public name as a jump link would, so that it passes the name on to the site. */
import { HELPER } from "../../lib/address/jump_link.ts";
import type { ResolvedRouter } from "./addresses.ts";
import { requestWithLogin } from "./http_get.ts";
import type { NameAnswer, RouterNames } from "./router_names.ts";

/**
 * Teaches the router a name, and gives what it has under the name afterwards. `address` is a
 * destination or a b32.
 */
export type Teacher = (name: string, address: string) => Promise<NameAnswer>;

/** How long i2pd may take, in ms. It answers a jump link by itself, and sends the site nothing. */
const TEACHING_TIME = 3000;
/** A name is not taught again within so many milliseconds, even if the router has not taken it. */
const RETRY_AFTER = 10_000;

export function teacherOf({ httpProxy, login }: ResolvedRouter, names: RouterNames): Teacher {
  const recentAttempts = new Map<string, { expires: number; answer: Promise<NameAnswer> }>();

  async function teach(name: string, address: string): Promise<NameAnswer> {
    // Teaching Java I2P would gain nothing: it sends every site its b32 as the Host.
    if (await names.kind() !== "i2pd") return { outcome: "lacks" };
    // Without `update=true` i2pd replaces no name. Newer ones want the name as the Referer.
    const [link, headers] = [`http://${name}/?${HELPER}${address}`, { Referer: `http://${name}/` }];
    try {
      const signal = AbortSignal.timeout(TEACHING_TIME);
      (await requestWithLogin(new URL(link), headers, { ...httpProxy, login }, signal)).destroy();
    } catch {
      return { outcome: "lacks" };
    }
    // i2pd's answer is an error page in the user's language either way, so a lookup must show
    // whether it has taken the name.
    return await names.askAnew(name);
  }

  return (name, address) => {
    const now = performance.now();
    for (const [other, { expires }] of recentAttempts) {
      if (expires < now) recentAttempts.delete(other);
    }
    if (!recentAttempts.has(name)) {
      recentAttempts.set(name, { expires: now + RETRY_AFTER, answer: teach(name, address) });
    }
    return recentAttempts.get(name)!.answer;
  };
}
