/** The settings that `setup` would save. It never changes one that is saved already. */
import type { FoundRouter } from "../router/find_router.ts";
import { hasPort, isPortTaken } from "../system/running.ts";
import type { ServerInfo } from "../system/server_file.ts";
import { DEFAULT_PORT, DEFAULT_PROXY_PORT } from "./flags.ts";
import type { Settings } from "./settings.ts";

/**
 * Picks a free port for `port` and `proxy-port`, where they are not saved yet. A port that the
 * book's own server listens on counts as free.
 */
export function portSettings(saved: Settings, own: readonly ServerInfo[]): [string, string][] {
  const isOurs = (port: number): boolean => own.some((server) => hasPort(server, port));
  const freeFrom = (port: number, other?: number): number =>
    port !== other && (isOurs(port) || !isPortTaken(port)) ? port : freeFrom(port + 1, other);
  const proxyPort = saved.proxyPort ?? freeFrom(DEFAULT_PROXY_PORT, saved.port);
  const port = saved.port ?? freeFrom(DEFAULT_PORT, proxyPort);
  return [
    ...saved.port === undefined ? [["port", String(port)] as [string, string]] : [],
    ...saved.proxyPort === undefined ? [["proxy-port", String(proxyPort)] as [string, string]] : [],
  ];
}

/**
 * The found router's addresses that are not saved yet. None if the saved proxy is another router's.
 */
export function addressSettings(saved: Settings, router: FoundRouter | null): [string, string][] {
  if (!router || saved.proxy !== undefined && saved.proxy !== router.proxy) return [];
  const settings: [string, string][] = saved.proxy ? [] : [["proxy", router.proxy]];
  // A saved SAM or I2CP may be another router's. If only this router's SAM is saved, its I2CP is
  // still added, as the user may have turned that on since.
  if (saved.i2cp || saved.sam && saved.sam !== router.sam) return settings;
  if (router.sam && !saved.sam) settings.push(["sam", router.sam]);
  if (router.i2cp) settings.push(["i2cp", router.i2cp]);
  return settings;
}
