/** Whether the router answers where it should. Neither question makes it use the network. */
import { failed, I2pError } from "../../lib/errors.ts";
import type { ResolvedRouter } from "../router/addresses.ts";
import { requestWithLogin } from "../router/fetch_feed.ts";
import { I2cp } from "../router/i2cp.ts";
import { Router } from "../router/router.ts";
import { samGreet } from "../router/sam.ts";

const TIMEOUT = 5000;
/** Java's proxy answers this name itself, and no address book may have it. */
const LOCAL_PAGE = new URL("http://proxy.i2p/");

function asFault(error: unknown): I2pError {
  if (error instanceof I2pError) return error;
  throw error;
}

/** What is wrong with the router's HTTP proxy, or null. */
export async function tryProxy(
  { httpProxy: proxy, login }: ResolvedRouter,
): Promise<I2pError | null> {
  const signal = AbortSignal.timeout(TIMEOUT);
  const fresh = { etag: null, lastModified: null };
  try {
    (await requestWithLogin(LOCAL_PAGE, fresh, { ...proxy, login }, signal)).destroy();
    return null;
  } catch (error) {
    const silent = `the router's HTTP proxy at ${proxy.text} gave no answer in ${TIMEOUT / 1000} s`;
    return signal.aborted ? failed("router_silent", silent) : asFault(error);
  }
}

/** Where the router takes questions for names, such as "SAM at 127.0.0.1:7656", or why it does not. */
export async function tryNames(router: ResolvedRouter): Promise<string | I2pError> {
  return await new Router("names", { ...router, timeout: TIMEOUT }).talk(async (wire) => {
    const { protocol, endpoint } = wire.port;
    await (protocol === "SAM" ? samGreet(wire) : I2cp.greet(wire));
    return `${protocol} at ${endpoint.text}`;
  }).catch(asFault);
}
