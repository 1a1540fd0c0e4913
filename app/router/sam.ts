/** Naming lookups over SAM v3: https://geti2p.net/en/docs/api/samv3 */
import { decodePastedBase64, encodeBase64 } from "../../lib/encoding/base64.ts";
import { utf8 } from "../../lib/encoding/bytes.ts";
import { badInput, quote } from "../../lib/errors.ts";
import { decodeDestination, type Destination } from "../../lib/structures/destination.ts";
import type { RouterKind } from "./router.ts";
import type { Wire } from "./wire.ts";

/** Every word of every command passes this or {@link quoted}, so no input can end a line or start a new word. */
export function checkSamWord(word: string): string {
  if (/^[\w.,=~-]+$/.test(word)) return word;
  throw badInput("bad_usage", `${quote(word)} cannot be sent over SAM`);
}

/** The keys and values of a reply, or null if it is not the reply that is due. */
export function parseSamReply(line: string, due: string): Map<string, string> | null {
  if (!line.startsWith(`${due} `)) return null;
  const pairs = line.matchAll(/ (\w+)=(?:"((?:[^"\\]|\\.){0,999})"|(\S*))/g);
  return new Map(
    pairs.map(([, key, quoted, bare]) => [key, quoted?.replace(/\\(.)/g, "$1") ?? bare]),
  );
}

/** Quotes a user name or a password for SAM 3.2. `checkLogin` has ruled out control characters. */
function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/**
 * Sends a command and waits for its reply. i2pd drops a command that comes before the last reply.
 */
async function command(wire: Wire, line: string, due: string): Promise<Map<string, string>> {
  await wire.write(utf8(`${line}\n`));
  const reply = parseSamReply(await wire.readLine(), due);
  // The error does not quote the reply, as a SESSION STATUS holds private keys.
  if (!reply?.has("RESULT")) throw wire.nonsense(`it is not a ${due}`);
  return reply;
}

function requireOk(wire: Wire, reply: Map<string, string>): void {
  if (reply.get("RESULT") === "OK") return;
  throw wire.declined([reply.get("RESULT"), reply.get("MESSAGE")].join(" ").trim());
}

export async function samGreet(wire: Wire): Promise<void> {
  const { login } = wire.port;
  const who = login ? ` USER=${quoted(login.user)} PASSWORD=${quoted(login.password)}` : "";
  requireOk(wire, await command(wire, `HELLO VERSION MIN=3.0 MAX=3.3${who}`, "HELLO REPLY"));
  wire.greeted = true;
}

/** Opens a session whose lookups use the client key. It takes i2pd 20 s, and Java ignores the key. */
export async function samOpenSession(
  wire: Wire,
  clientKey: Uint8Array,
  options: readonly string[],
): Promise<void> {
  const words = [
    `SESSION CREATE STYLE=STREAM ID=${crypto.randomUUID()}`,
    "DESTINATION=TRANSIENT SIGNATURE_TYPE=7 i2cp.dontPublishLeaseSet=true",
    `i2cp.leaseSetPrivKey=${encodeBase64(clientKey)}`,
    ...options.map(checkSamWord),
  ];
  requireOk(wire, await command(wire, words.join(" "), "SESSION STATUS"));
}

/** Each router has its own word for "not found". */
const NOT_FOUND: ReadonlyMap<string, RouterKind> = new Map([
  ["KEY_NOT_FOUND", "Java I2P"],
  ["INVALID_KEY", "i2pd"],
]);

/** The destination, or else the kind of router that did not find it. */
export async function samLookup(
  wire: Wire,
  address: string,
): Promise<{ destination: Destination | null; router: RouterKind }> {
  const reply = await command(wire, `NAMING LOOKUP NAME=${checkSamWord(address)}`, "NAMING REPLY");
  const router = NOT_FOUND.get(reply.get("RESULT")!);
  if (router) return { destination: null, router };
  requireOk(wire, reply);
  if ((reply.get("NAME") ?? address).toLowerCase() !== address) {
    throw wire.nonsense("it is for another name");
  }
  const destination = decodeDestination(decodePastedBase64(reply.get("VALUE") ?? ""));
  return { destination, router: null };
}

/** Tells the routers apart by how each refuses a name. Without ".i2p", neither searches for it. */
export async function samIdentify(wire: Wire): Promise<RouterKind> {
  return (await samLookup(wire, "no-such-name")).router;
}
