/** The tunnels in i2pd's tunnels.conf, and in Java I2P's i2ptunnel.config. */
import { parseAddress } from "../address/address.ts";
import type { B33Flags } from "../address/b33.ts";
import { labelOf, siteOf } from "../address/site.ts";
import { attempt, I2pError } from "../errors.ts";
import { isOn, javaItems, readConfigLines } from "./router_config.ts";

/** It has none of a tunnel's secrets. */
export interface Tunnel {
  readonly name: string;
  readonly type: string;
  /** The port on this machine that it listens on, or leads to. */
  readonly port: string | null;
  /** As the file has it. Null for a tunnel that gets a new address at each start. */
  readonly keyFile: string | null;
  /** Set for a tunnel that publishes an encrypted LeaseSet, and so is reached by a b33. */
  readonly encrypted: B33Flags | null;
  /** The names or addresses that a client tunnel connects to. */
  readonly leadsTo: readonly string[];
}

export interface TunnelsFile {
  readonly router: "i2pd" | "Java I2P";
  readonly tunnels: readonly Tunnel[];
}

type Settings = ReadonlyMap<string, string>;

const I2PD_TYPE = /^(client|server|http|irc|udpclient|udpserver|socks|websocks|httpproxy)$/;
const JAVA_TYPE =
  /^((http|httpbidir|irc|streamr)?server|(http|irc|connect|streamr)?client|socks(irc)?tunnel)$/;
const ENCRYPTED_LEASE_SET = "5";

/** No path or host is longer. A private key that was pasted in its place is, and is not shown. */
const LONGEST_SHOWN = 400;

function shown(text: string): string {
  return text.length > LONGEST_SHOWN ? `${text.slice(0, 20)}…` : text;
}

/** A whole destination is given as its b32. Any other target stays as it is written. */
function targetsIn(text: string | undefined): string[] {
  return (text ?? "").split(/[\s,]+/).filter(Boolean).map((target) => {
    const [host, port] = target.split(":");
    const address = attempt(() => parseAddress(host));
    if (address instanceof I2pError || address.kind !== "destination") return shown(target);
    return labelOf(siteOf(address)) + (port ? `:${port}` : "");
  });
}

function encryptionOf(option: (name: string) => string | undefined): B33Flags | null {
  if (option("leaseSetType") !== ENCRYPTED_LEASE_SET) return null;
  const needsKey = ["1", "2"].includes(option("leaseSetAuthType") ?? "");
  return { needsSecret: Boolean(option("leaseSetSecret")), needsKey };
}

/** Other programs' settings have a type such as "server" too. */
function isI2pdTunnel(settings: Settings): boolean {
  const hasPlace = ["keys", "destination", "port"].some((key) => settings.has(key));
  return hasPlace && I2PD_TYPE.test(settings.get("type") ?? "");
}

function i2pdTunnel(name: string, settings: Settings): Tunnel {
  const keys = settings.get("keys") ?? "";
  const encrypted = encryptionOf((option) => settings.get(`i2cp.${option}`));
  return {
    name,
    type: settings.get("type") ?? "",
    port: settings.get("port") ?? null,
    keyFile: /^(transient|shareddest$|$)/.test(keys) ? null : shown(keys),
    // i2pd takes no secret.
    encrypted: encrypted && { ...encrypted, needsSecret: false },
    leadsTo: targetsIn(settings.get("destination")),
  };
}

function javaTunnel(settings: Settings): Tunnel {
  const type = settings.get("type")!;
  const isServer = type.endsWith("server");
  const keepsKeys = isServer || isOn(settings.get("option.persistentClientKey"), false);
  return {
    name: settings.get("name") ?? "",
    type,
    port: settings.get(isServer ? "targetPort" : "listenPort") ?? null,
    keyFile: keepsKeys && shown(settings.get("privKeyFile") ?? "") || null,
    encrypted: encryptionOf((option) => settings.get(`option.i2cp.${option}`)),
    leadsTo: targetsIn(settings.get("targetDestination")),
  };
}

/** Null if the text has no tunnel. One of a type that we do not know is listed beside the others. */
export function readTunnels(text: string): TunnelsFile | null {
  const sections = [...Map.groupBy(readConfigLines(text), ({ section }) => section)]
    .map(([name, lines]) => ({
      name,
      settings: new Map(
        lines.map(({ key, value }) => [key.slice(name.length + 1), value.split(" ;", 1)[0].trim()]),
      ),
    }))
    .filter(({ name }) => name !== "");
  if (sections.some(({ settings }) => isI2pdTunnel(settings))) {
    return { router: "i2pd", tunnels: sections.map((one) => i2pdTunnel(one.name, one.settings)) };
  }
  const items = javaItems([text]).filter((item) => item.has("type"));
  if (!items.some((item) => JAVA_TYPE.test(item.get("type")!))) return null;
  return { router: "Java I2P", tunnels: items.map(javaTunnel) };
}
