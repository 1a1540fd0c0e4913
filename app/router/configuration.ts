/** What a router's own files say of where it listens. Nothing here connects. */
import { basename, join, resolve } from "node:path";
import { attempt, I2pError } from "../../lib/errors.ts";
import {
  isOn,
  type Listener,
  optionsOf,
  readEmissaryPorts,
  readI2pdPorts,
  readJavaPorts,
  type RouterPorts,
} from "../../lib/formats/router_config.ts";
import { proxyTunnelIn } from "../../lib/formats/tunnels.ts";
import { fileInfo, listFolder } from "../files/input.ts";
import { textIfAny } from "../system/beside_book.ts";
import { i2pdFolders } from "../system/places.ts";
import { isLoopbackHost } from "./endpoint.ts";

export interface RouterConfiguration {
  readonly kind: "Java I2P" | "i2pd" | "emissary";
  readonly folder: string;
  /** `HOST:PORT`, even while the proxy is turned off. */
  readonly proxy: string;
  /** Set if the proxy is turned off: which file says so, and how to turn it on. */
  readonly proxyOff?: { readonly cause: string; readonly advice: string };
  /** `HOST:PORT` of SAM and of I2CP. Each is missing if it is turned off. */
  readonly sam?: string;
  readonly i2cp?: string;
}

function filesIn(folder: string, ending: string): string[] | null {
  const entries = attempt(() => listFolder(folder));
  if (entries instanceof I2pError) return null;
  return entries.filter(({ name }) => name.endsWith(ending)).map(({ name }) => join(folder, name));
}

/**
 * The path of one of i2pd's configuration files: a package's, as in /etc/i2pd, or else in `folder`.
 */
function i2pdFile(folder: string, name: string): string {
  const ofPackage = join(i2pdFolders(folder).config, name);
  return fileInfo(ofPackage) ? ofPackage : join(folder, name);
}

function i2pdPorts(folder: string): RouterPorts {
  const text = textIfAny(i2pdFile(folder, "i2pd.conf")) ?? "";
  const [ports, options] = [readI2pdPorts(text), optionsOf(text)];
  if (ports.proxy.isOn) return ports;
  const pathOf = (option: string, usual: string): string =>
    resolve(folder, options.get(option) ?? i2pdFile(folder, usual));
  const [tunnel] = [
    pathOf("tunconf", "tunnels.conf"),
    ...filesIn(pathOf("tunnelsdir", "tunnels.d"), ".conf") ?? [],
  ].flatMap((path) => proxyTunnelIn(textIfAny(path) ?? "") ?? []);
  return { ...ports, proxy: tunnel ?? ports.proxy };
}

function javaPorts(folder: string): RouterPorts {
  // Once Java has made a folder such as clients.config.d, it no longer reads clients.config.
  const lists = ["i2ptunnel.config", "clients.config"]
    .flatMap((name) => filesIn(join(folder, `${name}.d`), ".config") ?? join(folder, name))
    .map((path) => textIfAny(path) ?? "");
  return readJavaPorts(textIfAny(join(folder, "router.config")) ?? "", lists);
}

function isOwnAddress(host: string): boolean {
  const mayLook = Deno.permissions.querySync({ name: "sys", kind: "networkInterfaces" });
  return mayLook.state === "granted" &&
    Deno.networkInterfaces().some(({ address }) => address === host);
}

/**
 * Where to connect to a listener: its own address if that is this machine's, and else 127.0.0.1. A
 * foreign address may be a container's, whose ports are published on loopback. Trying it could
 * reach a stranger, and trying a host name would ask DNS.
 */
function addressOf({ host, port }: Listener): string {
  const inUrl = host?.includes(":") ? `[${host}]` : host;
  const isOwn = host && /^[\da-f.:]+$/i.test(host) && (isLoopbackHost(inUrl) || isOwnAddress(host));
  return `${isOwn ? inUrl : "127.0.0.1"}:${port}`;
}

function kindOf(folder: string): RouterConfiguration["kind"] {
  const has = (file: string): boolean => fileInfo(join(folder, file)) !== null;
  if (has("router.toml") || has("addressbook/addresses")) return "emissary";
  const isI2pd = basename(folder).endsWith("i2pd") || has("i2pd.conf") ||
    has("addressbook/addresses.csv");
  return isI2pd ? "i2pd" : "Java I2P";
}

const ROUTERS = {
  "i2pd": {
    ports: i2pdPorts,
    off: (folder: string) => ({
      cause: `[httpproxy] is turned off in ${i2pdFile(folder, "i2pd.conf")}`,
      advice: 'Set "enabled = true" under [httpproxy] in i2pd.conf, and restart i2pd',
    }),
  },
  "Java I2P": {
    ports: javaPorts,
    off: () => ({
      cause: "Java I2P's HTTP proxy is turned off: no such tunnel starts with the router",
      advice: "Start the HTTP proxy in the router's Hidden Services Manager, and set it to start " +
        "automatically",
    }),
  },
  "emissary": {
    ports: (folder: string) => readEmissaryPorts(textIfAny(join(folder, "router.toml")) ?? ""),
    off: (folder: string) => ({
      cause: `the HTTP proxy is turned off, as ${join(folder, "router.toml")} has no [http-proxy]`,
      advice: "Add [http-proxy] with a host and a port to router.toml, and restart emissary",
    }),
  },
};

export function readConfiguration(folder: string): RouterConfiguration {
  const kind = kindOf(folder);
  const { proxy, sam, i2cp } = ROUTERS[kind].ports(folder);
  return {
    kind,
    folder,
    proxy: addressOf(proxy),
    ...!proxy.isOn && { proxyOff: ROUTERS[kind].off(folder) },
    ...sam.isOn && { sam: addressOf(sam) },
    ...i2cp.isOn && { i2cp: addressOf(i2cp) },
  };
}

/** Whether this user may read the router's settings. If not, its usual ports are assumed. */
export function canRead(folder: string): boolean {
  const own = i2pdFile(folder, "i2pd.conf");
  return fileInfo(own) ? textIfAny(own) !== null : filesIn(folder, "") !== null;
}

/** Whether the folder is an i2pd's that names no feed, and so fetches its built-in one. */
export function usesBuiltInFeed(
  { kind, folder }: Pick<RouterConfiguration, "kind" | "folder">,
): boolean {
  if (kind !== "i2pd" || !canRead(folder) || fileInfo(i2pdFile(folder, "subscriptions.txt"))) {
    return false;
  }
  const options = optionsOf(textIfAny(i2pdFile(folder, "i2pd.conf")) ?? "");
  return isOn(options.get("addressbook.enabled"), true) &&
    !options.has("addressbook.subscriptions");
}
