/** HostLookup and BlindingInfo, without a session: https://geti2p.net/spec/i2cp */
import type { B33 } from "../../lib/address/b33.ts";
import type { ClientAuth, Credentials } from "../../lib/address/credentials.ts";
import { ByteReader } from "../../lib/encoding/reader.ts";
import { ByteWriter } from "../../lib/encoding/writer.ts";
import { type I2pError, quote, refused } from "../../lib/errors.ts";
import { type Destination, readDestination } from "../../lib/structures/destination.ts";
import { compareVersions } from "../../lib/updates/version.ts";
import type { Wire } from "./wire.ts";

const PROTOCOL_BYTE = 0x2a;
const [DISCONNECT, GET_DATE, SET_DATE, HOST_LOOKUP, HOST_REPLY, BLINDING_INFO] = [
  30,
  32,
  33,
  38,
  39,
  42,
];
const NO_SESSION = 0xffff;
const REQUEST_ID = 1;
/** The version that brought BlindingInfo. */
const VERSION = "0.9.43";
/** How long the router is asked to keep a secret and a key. */
const BLINDING_LIFETIME = 24 * 60 * 60 * 1000;

const REFUSALS: Record<number, (() => I2pError) | undefined> = {
  2: () => refused("secret_needed", "the site needs a secret: give --secret"),
  3: () => refused("client_key_needed", "the site needs a client key: give --client-key"),
  4: () => refused("secret_needed", "the site needs a secret and a client key: give both"),
  5: () =>
    refused("client_not_authorised", "the router cannot decrypt the site's LeaseSet with that key"),
};

function send(wire: Wire, type: number, body: ByteWriter): Promise<void> {
  const bytes = body.finish();
  return wire.write(
    new ByteWriter().uint(bytes.length, 4, "length").uint(type, 1, "type").bytes(bytes).finish(),
  );
}

/** The next message of that type. Others are passed over, as the specification asks. */
async function receive(wire: Wire, due: number): Promise<ByteReader> {
  while (true) {
    const head = new ByteReader(await wire.read(5));
    const [length, type] = [head.uint(4, "length"), head.uint(1, "type")];
    const body = new ByteReader(await wire.read(length));
    if (type === due) return body;
    if (type === DISCONNECT) throw wire.declined(quote(body.string("reason")));
  }
}

function blindingInfo(b33: B33, { secret, clientKey }: Credentials, auth: ClientAuth): ByteWriter {
  const flags = (clientKey ? auth === "psk" ? 3 : 1 : 0) | (secret ? 0x10 : 0);
  const writer = new ByteWriter().uint(NO_SESSION, 2, "session").uint(flags, 1, "flags")
    .uint(3, 1, "endpoint type").uint(b33.blindedSigType, 2, "blinded type")
    .seconds(Date.now() + BLINDING_LIFETIME, "expiry")
    .uint(b33.sigType, 2, "signature type").bytes(b33.publicKey);
  if (clientKey) writer.bytes(clientKey);
  return secret ? writer.string(secret, "secret") : writer;
}

/** Looks up a hash, or a name or b33. Null if the router does not find it. */
export async function i2cpLookup(
  wire: Wire,
  wanted: Uint8Array | string,
  site: { b33: B33; credentials: Credentials } | null,
  timeout: number,
): Promise<Destination | null> {
  await wire.write(Uint8Array.of(PROTOCOL_BYTE));
  await send(wire, GET_DATE, new ByteWriter().string(VERSION, "version"));
  const date = await receive(wire, SET_DATE);
  date.bytes(8, "date");
  const version = date.remaining > 0 ? date.string("version") : "0";
  wire.greeted = true;

  const { secret, clientKey, auth } = site?.credentials ?? {};
  if ((secret || clientKey) && compareVersions(version, VERSION) < 0) {
    throw refused(
      "secret_unsupported",
      `a router of version ${quote(version)} takes no secret or client key`,
    );
  }
  // A b33 does not say which kind of key its site takes.
  const schemes: ClientAuth[] = clientKey && !auth ? ["dh", "psk"] : [auth ?? "dh"];
  let code = 1;
  for (const scheme of schemes) {
    if (secret || clientKey) {
      await send(wire, BLINDING_INFO, blindingInfo(site!.b33, site!.credentials, scheme));
    }
    // Less than our own limit, so that the router's "no" comes before that runs out.
    const request = new ByteWriter().uint(NO_SESSION, 2, "session").uint(REQUEST_ID, 4, "request")
      .uint(Math.ceil(timeout * 0.9 / schemes.length), 4, "timeout");
    if (typeof wanted === "string") request.uint(1, 1, "kind").string(wanted, "name");
    else request.uint(0, 1, "kind").bytes(wanted);
    await send(wire, HOST_LOOKUP, request);

    const reply = await receive(wire, HOST_REPLY);
    reply.uint(2, "session");
    if (reply.uint(4, "request") !== REQUEST_ID) throw wire.nonsense("it is for another request");
    code = reply.uint(1, "result");
    if (code === 0) return readDestination(reply);
  }
  const refusal = REFUSALS[code];
  if (refusal) throw refusal();
  return null;
}
