/** Naming lookups over SAM v3: https://geti2p.net/en/docs/api/samv3 */
import { decodePastedBase64, encodeBase64 } from "../../lib/encoding/base64.ts";
import { utf8 } from "../../lib/encoding/bytes.ts";
import { badInput, quote } from "../../lib/errors.ts";
import { decodeDestination, type Destination } from "../../lib/structures/destination.ts";
import type { Wire } from "./wire.ts";

/** Every word of every command passes this, so no input can end a line or start a new word. */
export function checkSamWord(word: string): string {
  if (/^[\w.,=~-]+$/.test(word)) return word;
  throw badInput("bad_usage", `${quote(word)} cannot be sent over SAM`);
}

/** The keys and values of a reply, or null if it is not the reply that is due. */
export function parseSamReply(line: string, due: string): Map<string, string> | null {
  if (!line.startsWith(`${due} `)) return null;
  const pairs = line.matchAll(/ (\w+)=(?:"((?:[^"\\]|\\.){0,999})"|(\S*))/g);
  return new Map(pairs.map(([, key, quoted, bare]) => [key, quoted ?? bare]));
}

/** One command at a time: i2pd drops one that comes before the last is answered. */
async function command(wire: Wire, words: string[], due: string): Promise<Map<string, string>> {
  await wire.write(utf8(`${words.map(checkSamWord).join(" ")}\n`));
  const reply = parseSamReply(await wire.readLine(), due);
  // The line is not quoted, as a session's holds private keys.
  if (!reply?.has("RESULT")) throw wire.nonsense(`it is not a ${due}`);
  return reply;
}

function requireOk(wire: Wire, reply: Map<string, string>): void {
  if (reply.get("RESULT") === "OK") return;
  throw wire.declined(quote([reply.get("RESULT"), reply.get("MESSAGE")].join(" ").trim()));
}

/** Null if the router does not find it. A client key needs a session, which takes i2pd 20 s. */
export async function samLookup(
  wire: Wire,
  address: string,
  clientKey: Uint8Array | null,
  sessionOptions: readonly string[],
): Promise<Destination | null> {
  requireOk(wire, await command(wire, ["HELLO", "VERSION", "MIN=3.0", "MAX=3.3"], "HELLO REPLY"));
  wire.greeted = true;
  if (clientKey) {
    const session = await command(wire, [
      ..."SESSION CREATE STYLE=STREAM".split(" "),
      `ID=${crypto.randomUUID()}`,
      ..."DESTINATION=TRANSIENT SIGNATURE_TYPE=7 i2cp.dontPublishLeaseSet=true".split(" "),
      `i2cp.leaseSetPrivKey=${encodeBase64(clientKey)}`,
      ...sessionOptions,
    ], "SESSION STATUS");
    requireOk(wire, session);
  }
  const reply = await command(wire, ["NAMING", "LOOKUP", `NAME=${address}`], "NAMING REPLY");
  // i2pd says INVALID_KEY for every failure.
  if (["KEY_NOT_FOUND", "INVALID_KEY"].includes(reply.get("RESULT")!)) return null;
  requireOk(wire, reply);
  if ((reply.get("NAME") ?? address).toLowerCase() !== address) {
    throw wire.nonsense("it is for another name");
  }
  return decodeDestination(decodePastedBase64(reply.get("VALUE") ?? ""));
}
