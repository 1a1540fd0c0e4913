/** Each tunnel's own address, from the key file that its configuration names. */
import { basename, dirname, join, resolve } from "node:path";
import { destinationB32 } from "../../lib/address/b32.ts";
import { destinationB33, encodeB33 } from "../../lib/address/b33.ts";
import { attempt, type ErrorReport, I2pError, quote } from "../../lib/errors.ts";
import type { Tunnel } from "../../lib/formats/tunnels.ts";
import { readKeyFile } from "../../lib/structures/address_file.ts";
import { i2pdFolders } from "../system/places.ts";
import { fileInfo, readSmallFile } from "./input.ts";

export interface AddressedTunnel extends Omit<Tunnel, "encrypted"> {
  readonly b32: string | null;
  /** Only for an encrypted site, which is reached by it. */
  readonly b33: string | null;
}

/** Both routers look for a key file in their data folder, wherever the tunnels' file is. */
function dataFolderOf(path: string): string {
  const own = dirname(resolve(path));
  const folder = basename(own).endsWith(".d") ? dirname(own) : own;
  return i2pdFolders(folder).data;
}

/**
 * Finds a key file in the router's data folder, or else beside the tunnels' file, where a user may
 * have copied both.
 */
function placeOf(keyFile: string, path: string): string {
  const due = resolve(dataFolderOf(path), keyFile);
  const beside = join(dirname(resolve(path)), keyFile);
  return fileInfo(due) === null && fileInfo(beside) !== null ? beside : due;
}

/** `path` is the tunnels' file. A key file that cannot be read gives a warning, and no address. */
export function withAddresses(
  tunnels: readonly Tunnel[],
  path: string,
): { tunnels: AddressedTunnel[]; warnings: ErrorReport[] } {
  const warnings: ErrorReport[] = [];
  const addressed = tunnels.map((tunnel) => {
    const { name, type, starts, port, keyFile: given, encrypted, leadsTo } = tunnel;
    const keyFile = given && placeOf(given, path);
    const addresses = keyFile === null ? null : attempt(() => {
      // To open a pipe or a terminal would wait for ever.
      const isSpecial = fileInfo(keyFile)?.isFile === false;
      const { destination } = readKeyFile(isSpecial ? new Uint8Array() : readSmallFile(keyFile));
      const b33 = encrypted && encodeB33(destinationB33(destination, encrypted));
      return { b32: destinationB32(destination), b33 };
    });
    if (addresses instanceof I2pError) {
      const message = `the address of ${quote(name)} is not known: ${addresses.message}`;
      warnings.push({ code: "no_tunnel_key", message });
    }
    const { b32 = null, b33 = null } = addresses instanceof I2pError ? {} : addresses ?? {};
    return { name, type, starts, port, b32, b33, keyFile, leadsTo };
  });
  return { tunnels: addressed, warnings };
}
