/** HostLookup and BlindingInfo, without a session: https://geti2p.net/spec/i2cp */
import type { B33 } from "../../lib/address/b33.ts";
import type { Credentials } from "../../lib/address/credentials.ts";
import { concatBytes } from "../../lib/encoding/bytes.ts";
import { writeMapping } from "../../lib/encoding/mapping.ts";
import { ByteReader } from "../../lib/encoding/reader.ts";
import { ByteWriter } from "../../lib/encoding/writer.ts";
import { quote, refused } from "../../lib/errors.ts";
import { type Destination, readDestination } from "../../lib/structures/destination.ts";
import { compareVersions } from "../../lib/updates/version.ts";
import { within } from "../waiting.ts";
import type { RouterKind } from "./router.ts";
import type { Wire } from "./wire.ts";

const PROTOCOL_BYTE = 0x2a;
const MESSAGE = {
  destroySession: 3,
  sessionStatus: 20,
  disconnect: 30,
  getDate: 32,
  setDate: 33,
  hostLookup: 38,
  hostReply: 39,
  blindingInfo: 42,
};
const NO_SESSION = 0xffff;
/** The version that brought BlindingInfo. */
const VERSION = "0.9.43";
/** How long the router is asked to keep a secret and a key: as long as Java's own form asks. */
const BLINDING_LIFETIME = 365 * 24 * 60 * 60 * 1000;
const BLINDING_FLAGS = { dh: 0x01, psk: 0x03, secret: 0x10 };
const ENDPOINT_IS_KEY = 3;
const LOOKUP_BY = { hash: 0, name: 1 };
const RESULT = { found: 0, needsSecret: 2, needsKey: 3, needsBoth: 4, cannotDecrypt: 5 };
/** How long a router gets to answer the goodbye, in milliseconds. */
const GOODBYE_WAIT = 500;

export interface HostReply {
  readonly destination: Destination | null;
  /** Whether the router says that it lacks the site's secret, and its client key. */
  readonly needsSecret: boolean;
  readonly needsKey: boolean;
  readonly cannotDecrypt: boolean;
}

function message(type: number, body: ByteWriter): Uint8Array {
  const bytes = body.finish();
  return new ByteWriter().uint(bytes.length, 4, "length").uint(type, 1, "type").bytes(bytes)
    .finish();
}

function withoutSession(): ByteWriter {
  return new ByteWriter().uint(NO_SESSION, 2, "session");
}

function blindingInfo(b33: B33, { secret, clientKey, auth }: Credentials): Uint8Array {
  // Java goes by the LeaseSet's own scheme, so a key of unknown kind can be sent as either.
  const flags = (clientKey ? BLINDING_FLAGS[auth ?? "dh"] : 0) |
    (secret ? BLINDING_FLAGS.secret : 0);
  const info = withoutSession().uint(flags, 1, "flags")
    .uint(ENDPOINT_IS_KEY, 1, "endpoint type").uint(b33.blindedSigType, 2, "blinded type")
    .seconds(Date.now() + BLINDING_LIFETIME, "expiry")
    .uint(b33.sigType, 2, "signature type").bytes(b33.publicKey);
  if (clientKey) info.bytes(clientKey);
  if (secret) info.string(secret, "secret");
  return message(MESSAGE.blindingInfo, info);
}

/** A conversation with a router. */
export class I2cp {
  readonly #wire: Wire;
  #version = "0";
  #requests = 0;

  private constructor(wire: Wire) {
    this.#wire = wire;
  }

  static async greet(wire: Wire): Promise<I2cp> {
    const i2cp = new I2cp(wire);
    const { login } = wire.port;
    const hello = new ByteWriter().string(VERSION, "version");
    if (login) {
      writeMapping(
        hello,
        [["i2cp.password", login.password], ["i2cp.username", login.user]],
        "login",
      );
    }
    await wire.write(Uint8Array.of(PROTOCOL_BYTE, ...message(MESSAGE.getDate, hello)));
    const date = await i2cp.#receive(MESSAGE.setDate);
    date.bytes(8, "date");
    if (date.remaining > 0) i2cp.#version = date.string("version");
    wire.greeted = true;
    // Without this goodbye, each connection leaves a stack trace in Java's log.
    wire.goodbye = message(MESSAGE.destroySession, withoutSession());
    return i2cp;
  }

  /** Looks up a hash, or a name or b33. The router searches for up to `timeout` milliseconds. */
  async lookup(wanted: Uint8Array | string, timeout: number): Promise<HostReply> {
    const id = ++this.#requests;
    const request = withoutSession().uint(id, 4, "request").uint(Math.ceil(timeout), 4, "timeout");
    if (typeof wanted === "string") request.uint(LOOKUP_BY.name, 1, "kind").string(wanted, "name");
    else request.uint(LOOKUP_BY.hash, 1, "kind").bytes(wanted);
    await this.#wire.write(message(MESSAGE.hostLookup, request));

    const reply = await this.#receive(MESSAGE.hostReply);
    reply.uint(2, "session");
    if (reply.uint(4, "request") !== id) throw this.#wire.nonsense("it is for another request");
    const result = reply.uint(1, "result");
    return {
      destination: result === RESULT.found ? readDestination(reply) : null,
      needsSecret: result === RESULT.needsSecret || result === RESULT.needsBoth,
      needsKey: result === RESULT.needsKey || result === RESULT.needsBoth,
      cannotDecrypt: result === RESULT.cannotDecrypt,
    };
  }

  /**
   * Replaces the secret and client key that the router has saved for the site, and sets their
   * expiry. The router may hold the only copy of what it had. Several sets go in one write, so
   * that an interruption does not leave the router with any but the last.
   */
  async replaceCredentials(b33: B33, ...inTurn: Credentials[]): Promise<void> {
    if (compareVersions(this.#version, VERSION) < 0) {
      throw refused(
        "secret_unsupported",
        `a router of version ${quote(this.#version)} takes no secret or client key`,
      );
    }
    await this.#wire.write(concatBytes(inTurn.map((one) => blindingInfo(b33, one))));
  }

  /** Ends the conversation, which tells the routers apart: i2pd answers the goodbye, Java does not. */
  async endAndIdentify(): Promise<RouterKind> {
    await this.#wire.sayGoodbye();
    const answer = this.#receive(MESSAGE.sessionStatus).then(() => "i2pd" as const, () => null);
    return await within(GOODBYE_WAIT, answer) ?? null;
  }

  /** The next message of that type. Others are passed over, as the specification asks. */
  async #receive(due: number): Promise<ByteReader> {
    while (true) {
      const head = new ByteReader(await this.#wire.read(5));
      const [length, type] = [head.uint(4, "length"), head.uint(1, "type")];
      const body = new ByteReader(await this.#wire.read(length));
      if (type === due) return body;
      if (type === MESSAGE.disconnect) throw this.#wire.declined(body.string("reason"));
    }
  }
}
