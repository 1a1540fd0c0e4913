/** Finds out what listens where the router's HTTP proxy should. The router fetches nothing for it. */
import type { IncomingMessage } from "node:http";
import { fromUtf8 } from "../../lib/encoding/bytes.ts";
import { failed, I2pError } from "../../lib/errors.ts";
import type { ResolvedRouter } from "../router/addresses.ts";
import type { Endpoint } from "../router/endpoint.ts";
import { requestWithLogin } from "../router/http_get.ts";
import { within } from "../waiting.ts";

/** In milliseconds. */
export const CHECK_TIME = 5000;
const SOCKS_TIME = 1000;
/** Java's proxy answers this name itself, and no address book may have it. */
const LOCAL_PAGE = new URL("http://proxy.i2p/");
/** Signs of a router's console: i2pd's refusal of a foreign Host, its title, and Java's refusal. */
const CONSOLE = /host mismatch|I2P Webconsole|Console request denied/i;
const SOCKS5_GREETING = Uint8Array.of(5, 1, 0);

function wrongPort({ text }: Endpoint, what: string): I2pError {
  return failed("wrong_port", `${text} is ${what}, and not the router's HTTP proxy`);
}

/** The first 4 KiB or so of the body, or as much as comes before the time limit. */
async function startOf(response: IncomingMessage): Promise<string> {
  let text = "";
  try {
    for await (const chunk of response) if ((text += fromUtf8(chunk)).length > 4096) break;
  } catch {
    // The body broke off. Its start may be enough to tell what answered.
  }
  return text;
}

/** Says what listens on a port that has not answered in HTTP. Null if nothing listens there. */
async function whatElse(endpoint: Endpoint): Promise<string | null> {
  const signal = AbortSignal.timeout(SOCKS_TIME);
  using connection = await Deno.connect({ ...endpoint, signal }).catch(() => null);
  if (!connection) return null;
  const reply = new Uint8Array(2);
  const talk = connection.write(SOCKS5_GREETING).then(() => connection.read(reply));
  await within(SOCKS_TIME, talk.catch(() => null));
  return reply[0] === SOCKS5_GREETING[0] ? "a SOCKS proxy" : "a port that speaks no HTTP";
}

/** What is wrong with the router's HTTP proxy, or null. */
export async function tryProxy({ httpProxy, login }: ResolvedRouter): Promise<I2pError | null> {
  const signal = AbortSignal.timeout(CHECK_TIME);
  try {
    const response = await requestWithLogin(LOCAL_PAGE, {}, { ...httpProxy, login }, signal);
    const [status = 0, page] = [response.statusCode, await startOf(response)];
    // A proxy asks for its login with 407, and a console with 401.
    if (status === 401 || CONSOLE.test(page)) return wrongPort(httpProxy, "the router's console");
    const isOurPage = status < 500 && /<title>[^<]*i2pbook/.test(page);
    return isOurPage ? wrongPort(httpProxy, "i2pbook's own page") : null;
  } catch (error) {
    if (signal.aborted) {
      const cause = `gave no answer in ${CHECK_TIME / 1000} s`;
      return failed("router_silent", `the router's HTTP proxy at ${httpProxy.text} ${cause}`);
    }
    if (!(error instanceof I2pError)) throw error;
    const other = error.code === "feed_unreachable" && await whatElse(httpProxy);
    return other ? wrongPort(httpProxy, other) : error;
  }
}
