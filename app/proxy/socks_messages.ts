/** The messages of SOCKS5 (RFC 1928, with the login of RFC 1929) and of SOCKS4a. */
import { fromUtf8 } from "../../lib/encoding/bytes.ts";
import { badInput } from "../../lib/errors.ts";

/** The next so many bytes from the client. It throws if they do not come. */
export type Read = (length: number) => Promise<Uint8Array>;

/** SOCKS5's codes. SOCKS4 has one for success, and one for all the rest. */
export const REPLY = {
  granted: 0,
  failure: 1,
  notAllowed: 2,
  hostUnreachable: 4,
  commandUnsupported: 7,
  addressUnsupported: 8,
} as const;
export type Reply = keyof typeof REPLY;

export interface SocksRequest {
  readonly version: 4 | 5;
  /** False for the other commands, BIND and UDP, which are not supported. */
  readonly isConnect: boolean;
  /** Null if the client has sent an IP address. */
  readonly host: string | null;
  readonly port: number;
}

const CONNECT = 1;
const METHOD = { noLogin: 0, password: 2, none: 0xff };
const LOGIN_ACCEPTED = Uint8Array.of(1, 0);
const ADDRESS = { ipv4: 1, name: 3, ipv6: 4 };
const SOCKS4 = { granted: 90, refused: 91 };
/** The longest user name or host. SOCKS4 sets no limit, so SOCKS5's is used. */
const MOST_TEXT_BYTES = 255;

/** Tells SOCKS from HTTP: no HTTP request starts with the byte 4 or 5. */
export function isSocksVersion(firstByte: number): boolean {
  return firstByte === 4 || firstByte === 5;
}

function notSocks(cause: string): Error {
  return badInput("bad_request", `that is no SOCKS request: ${cause}`);
}

async function readPort(read: Read): Promise<number> {
  const [high, low] = await read(2);
  return high * 256 + low;
}

async function readWithLength(read: Read): Promise<Uint8Array> {
  const [length] = await read(1);
  return await read(length);
}

async function readUntilZero(read: Read): Promise<Uint8Array> {
  const bytes = [];
  while (bytes.length <= MOST_TEXT_BYTES) {
    const [byte] = await read(1);
    if (byte === 0) return Uint8Array.from(bytes);
    bytes.push(byte);
  }
  throw notSocks("a text in it does not end");
}

async function readSocks4(read: Read): Promise<SocksRequest> {
  const [command] = await read(1);
  const port = await readPort(read);
  const [a, b, c, d] = await read(4);
  await readUntilZero(read); // The user's name.
  // SOCKS4a puts 0.0.0.x in the address, and the host after the rest.
  const hasName = a === 0 && b === 0 && c === 0 && d !== 0;
  const host = hasName ? fromUtf8(await readUntilZero(read)) : null;
  return { version: 4, isConnect: command === CONNECT, host, port };
}

/** Any login is accepted, as some programs cannot do without one. */
async function agreeOnLogin(
  read: Read,
  write: (bytes: Uint8Array) => Promise<void>,
): Promise<void> {
  const offered = await readWithLength(read);
  const method = [METHOD.noLogin, METHOD.password].find((one) => offered.includes(one));
  await write(Uint8Array.of(5, method ?? METHOD.none));
  if (method === undefined) throw notSocks("it offers no known kind of login");
  if (method === METHOD.noLogin) return;
  await read(1); // The login's version.
  await readWithLength(read); // The user's name.
  await readWithLength(read); // The password.
  await write(LOGIN_ACCEPTED);
}

async function readSocks5(read: Read): Promise<SocksRequest> {
  const [version, command, , addressType] = await read(4);
  if (version !== 5) throw notSocks("its version changes");
  const request = { version, isConnect: command === CONNECT, host: null, port: 0 } as const;
  if (addressType === ADDRESS.name) {
    return { ...request, host: fromUtf8(await readWithLength(read)), port: await readPort(read) };
  }
  if (addressType !== ADDRESS.ipv4 && addressType !== ADDRESS.ipv6) return request;
  await read(addressType === ADDRESS.ipv4 ? 4 : 16);
  return { ...request, port: await readPort(read) };
}

/**
 * Reads the greeting, the login and the request. The caller answers with {@link encodeSocksReply}.
 */
export async function readSocksRequest(
  read: Read,
  write: (bytes: Uint8Array) => Promise<void>,
): Promise<SocksRequest> {
  const [version] = await read(1);
  if (!isSocksVersion(version)) throw notSocks("its version is not 4 or 5");
  if (version === 4) return await readSocks4(read);
  await agreeOnLogin(read, write);
  return await readSocks5(read);
}

/** The reply's bound address and port are zeros, as I2P has none. */
export function encodeSocksReply(version: SocksRequest["version"], reply: Reply): Uint8Array {
  const zeros = new Uint8Array(6);
  return version === 5
    ? Uint8Array.of(5, REPLY[reply], 0, ADDRESS.ipv4, ...zeros)
    : Uint8Array.of(0, reply === "granted" ? SOCKS4.granted : SOCKS4.refused, ...zeros);
}
