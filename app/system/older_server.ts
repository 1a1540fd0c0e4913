/**
 * Recognises an older release's server by asking its port. Those before 1.2 leave no server file.
 */
import http from "node:http";
import { json } from "node:stream/consumers";
import { compareVersions } from "../../lib/updates/version.ts";
import { VERSION } from "../version.ts";

/** In milliseconds. */
const ANSWER_TIME = 2000;

/** The release of the i2pbook that answers on this port of loopback, if it is older than this one. */
export async function olderReleaseAt(port: number): Promise<string | null> {
  const answer = await new Promise<unknown>((resolve, reject) => {
    const options = { agent: false, signal: AbortSignal.timeout(ANSWER_TIME) };
    http.get(`http://127.0.0.1:${port}/api/openapi.json`, options, (reply) => resolve(json(reply)))
      .on("error", reject);
  }).catch(() => null) as { info?: { title?: string; version?: string } } | null;
  const version = answer?.info?.title === "i2pbook" ? String(answer.info.version) : "";
  return /^[\d.]{1,20}$/.test(version) && compareVersions(version, VERSION) < 0 ? version : null;
}
