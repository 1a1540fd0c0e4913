/**
 * Asks one jump service for a name, through the router's HTTP proxy. No redirect or link is
 * followed.
 */
import type { IncomingMessage } from "node:http";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import type { SiteAddress } from "../../lib/address/site.ts";
import { fromUtf8 } from "../../lib/encoding/bytes.ts";
import { attempt, failed, I2pError } from "../../lib/errors.ts";
import { readJumpAnswer } from "../../lib/formats/jump_answer.ts";
import { LIMITS, tooLarge } from "../../lib/limits.ts";
import { within } from "../waiting.ts";
import { type FeedProxy, requestSite } from "./fetch_feed.ts";

/** After so many milliseconds of silence, a page that seems whole is not waited for any longer. */
const SILENCE = 1000;

/** These statuses do not mean "unknown name": the service has refused us, or cannot be reached. */
function isFailure(status: number): boolean {
  return status >= 500 || [401, 403, 429].includes(status);
}

/**
 * Reads the page until it ends, or until it `seemsWhole` and falls silent, as some services leave
 * the connection open. `fault` says why the text is incomplete.
 */
async function readPage(
  response: IncomingMessage,
  seemsWhole: (text: string) => boolean,
): Promise<{ text: string; fault?: I2pError }> {
  const body: Readable = response.headers["content-encoding"] === "gzip"
    ? pipeline(response, createGunzip(), () => {})
    : response;
  const chunks = body[Symbol.asyncIterator]();
  let [text, room] = ["", LIMITS.jumpAnswerBytes];
  try {
    while (room >= 0) {
      const coming = chunks.next();
      const chunk = await within(SILENCE, coming) ?? (seemsWhole(text) ? null : await coming);
      if (!chunk || chunk.done) return { text };
      text += fromUtf8(chunk.value.subarray(0, room));
      room -= chunk.value.length;
    }
    return { text, fault: tooLarge("its answer", LIMITS.jumpAnswerBytes) };
  } catch {
    return { text, fault: failed("answer_cut_off", "its answer was cut off") };
  }
}

/** Null if the service does not know the name. `service` is the URL that the name is appended to. */
export async function askService(
  service: string,
  name: string,
  proxy: FeedProxy,
  signal: AbortSignal,
): Promise<SiteAddress | null> {
  const { response } = await requestSite(new URL(service + name), {}, proxy, signal);
  try {
    const { statusCode: status = 0, headers: { location = "" } } = response;
    const redirected = readJumpAnswer(name, location);
    if (redirected) return redirected;
    if (isFailure(status)) {
      const hint = status >= 500 ? ": the service may be down" : "";
      throw failed("service_status", `the answer was HTTP ${status}${hint}`);
    }
    const { text, fault } = await readPage(response, (text) => {
      const site = attempt(() => readJumpAnswer(name, text));
      return /<\/html>/i.test(text) || site !== null && !(site instanceof I2pError);
    });
    const site = readJumpAnswer(name, text);
    if (!site && fault) throw fault;
    return site;
  } finally {
    response.destroy();
  }
}
