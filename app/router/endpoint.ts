import { badInput, quote } from "../../lib/errors.ts";

export interface Endpoint {
  readonly hostname: string;
  readonly port: number;
  /** `HOST:PORT`, as it is shown in a message. */
  readonly text: string;
}

export const DEFAULT_SAM = "127.0.0.1:7656";
export const DEFAULT_I2CP = "127.0.0.1:7654";
export const DEFAULT_PROXY = "127.0.0.1:4444";

/** Reads `HOST:PORT`, or a bare port on this machine. */
export function parseEndpoint(given: string): Endpoint {
  const [, host = "127.0.0.1", digits] =
    /^(?:http:\/\/)?(?:(\[[0-9a-f:.]+\]|[\w.-]+):)?(\d{1,5})\/?$/i.exec(given.trim()) ?? [];
  const port = Number(digits);
  // Connecting to an I2P name would hand it to DNS.
  if (port >= 1 && port <= 65535 && !/\.i2p(\.alt)?\.?$/i.test(host)) {
    return { hostname: host.replace(/[[\]]/g, ""), port, text: `${host}:${port}` };
  }
  throw badInput("bad_usage", `${quote(given)} is not HOST:PORT, such as ${DEFAULT_SAM}`);
}

/** Whether `HOST` or `HOST:PORT` names this machine, with no help from DNS. */
export function isLoopbackHost(host: string | null): boolean {
  return /^(localhost\.?|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/i.test(host ?? "");
}

/** `HOST:PORT`, with an IPv6 address in brackets. */
export function withPort(host: string, port: number): string {
  return /^[^[].*:|^:/.test(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/**
 * As {@link isLoopbackHost}, for an address to listen on, such as `::1`: no port, brackets
 * optional.
 */
export function isLoopbackAddress(address: string): boolean {
  return isLoopbackHost(URL.parse(`http://${withPort(address, 1)}`)?.host ?? null);
}

/** Whether the address is a wildcard, which listens on every address of the machine. */
export function isAnyAddress(address: string): boolean {
  return ["0.0.0.0", "::", "[::]"].includes(address);
}

/** The `HOST:PORT` to connect to a local listener at: 0.0.0.0 becomes 127.0.0.1. */
export function reachableAt(address: string, port: number): string {
  return withPort(isAnyAddress(address) ? "127.0.0.1" : address, port);
}
