/** The tunnels in i2pd's tunnels.conf, and in Java I2P's i2ptunnel.config. */
import { parseAddress } from "../address/address.ts";
import type { B33Flags } from "../address/b33.ts";
import { labelOf, siteOf } from "../address/site.ts";
import { attempt, type ErrorReport, I2pError, quote } from "../errors.ts";
import { readIni } from "./ini.ts";
import { isOn, javaItems, type Listener, listener } from "./router_config.ts";

/** It has none of a tunnel's secrets. */
export interface Tunnel {
  readonly name: string;
  readonly type: string;
  /** False if the router skips it for a fault in the file, or is told not to start it. */
  readonly starts: boolean;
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
  /** Where i2pd will not do what the file seems to ask. */
  readonly warnings: readonly ErrorReport[];
}

type Settings = ReadonlyMap<string, string>;

const SERVER_NEEDS = ["host", "port", "keys"];
/** i2pd's types of tunnel, each with the settings that it does not start without. */
const I2PD_NEEDS: ReadonlyMap<string, readonly string[]> = new Map([
  ["client", ["destination", "port"]],
  ["udpclient", ["destination", "port"]],
  ["socks", ["port"]],
  ["httpproxy", ["port"]],
  ["server", SERVER_NEEDS],
  ["udpserver", SERVER_NEEDS],
  ["http", SERVER_NEEDS],
  ["irc", SERVER_NEEDS],
]);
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

/** A setting as its writer meant it: without a comment after it, or quotes around it. */
function meant(settings: Settings, key: string): string | undefined {
  return settings.get(key)?.split(/#|\s;/, 1)[0].trim().replace(/^(["'])(.*)\1$/, "$2");
}

/** Other programs' settings have a type such as "server" too. */
function isI2pdTunnel(settings: Settings): boolean {
  const hasPlace = ["keys", "destination", "port"].some((key) => settings.has(key));
  const type = meant(settings, "type") ?? "";
  return hasPlace && (I2PD_NEEDS.has(type) || type === "websocks");
}

/** Says that i2pd takes a comment or quotes as a part of that setting. Null if it has neither. */
function takenWhole(settings: Settings, key: string): string | null {
  const value = settings.get(key);
  if (value === meant(settings, key)) return null;
  return `it takes all of ${quote(value!)} as the value of ${key}, with any comment or quotes`;
}

/** Why i2pd does not start the tunnel, or null if it does. */
function whySkipped(settings: Settings): string | null {
  const type = settings.get("type");
  if (type === undefined) return "the tunnel has no type";
  const needs = I2PD_NEEDS.get(type);
  if (!needs) return takenWhole(settings, "type") ?? `it starts no tunnel of type ${quote(type)}`;
  const missing = needs.filter((key) => !settings.has(key));
  if (missing.length > 0) return `the tunnel has no ${missing.join(" and no ")}`;
  const port = settings.get("port")!;
  if (/^\+?\d+$/.test(port) && Number(port) <= 65535) return null;
  return takenWhole(settings, "port") ?? `${quote(port)} is no port`;
}

function i2pdTunnel(name: string, settings: Settings, starts: boolean): Tunnel {
  const keys = settings.get("keys") ?? "";
  const encrypted = encryptionOf((option) => meant(settings, `i2cp.${option}`));
  return {
    name: shown(name),
    type: meant(settings, "type") ?? "",
    starts,
    port: meant(settings, "port") ?? null,
    keyFile: /^(transient|shareddest$|$)/.test(keys) ? null : shown(keys),
    // i2pd takes no secret.
    encrypted: encrypted && { ...encrypted, needsSecret: false },
    leadsTo: targetsIn(meant(settings, "destination")),
  };
}

function readI2pdTunnels(text: string): TunnelsFile | null {
  const { sections, fault } = readIni(text);
  if (!sections.values().some(isI2pdTunnel)) return null;
  const warnings: ErrorReport[] = [];
  const warn = (code: string, what: string, why: string | null): void => {
    if (why) warnings.push({ code, message: `i2pd ${what}: ${why}` });
  };
  warn("tunnel_skipped", "starts none of this file's tunnels", fault);
  const tunnels = [...sections].map(([name, settings]) => {
    const why = whySkipped(settings);
    warn("tunnel_skipped", `skips ${quote(name)}`, why);
    for (const key of ["keys", "destination", "host", "address"]) {
      warn("value_taken_whole", `may misread ${quote(name)}`, takenWhole(settings, key));
    }
    return i2pdTunnel(name, settings, !fault && !why);
  });
  return { router: "i2pd", tunnels, warnings };
}

/** The first HTTP proxy that i2pd starts from a tunnels file, if there is one. */
export function proxyTunnelIn(text: string): Listener | null {
  const { sections, fault } = readIni(text);
  const proxy = sections.values().find((one) =>
    one.get("type") === "httpproxy" && !whySkipped(one)
  );
  if (fault || !proxy) return null;
  return listener({ host: proxy.get("address"), port: proxy.get("port") }, "proxy", true);
}

function javaTunnel(settings: Settings): Tunnel {
  const type = settings.get("type")!;
  const isServer = type.endsWith("server");
  const keepsKeys = isServer || isOn(settings.get("option.persistentClientKey"), false);
  return {
    name: settings.get("name") ?? "",
    type,
    starts: isOn(settings.get("startOnLoad"), true),
    port: settings.get(isServer ? "targetPort" : "listenPort") ?? null,
    keyFile: keepsKeys && shown(settings.get("privKeyFile") ?? "") || null,
    encrypted: encryptionOf((option) => settings.get(`option.i2cp.${option}`)),
    leadsTo: targetsIn(settings.get("targetDestination")),
  };
}

/** Null if the text has no tunnel. One of a type that we do not know is listed beside the others. */
export function readTunnels(text: string): TunnelsFile | null {
  const ofI2pd = readI2pdTunnels(text);
  if (ofI2pd) return ofI2pd;
  const items = javaItems([text]).filter((item) => item.has("type"));
  if (!items.some((item) => JAVA_TYPE.test(item.get("type")!))) return null;
  return { router: "Java I2P", tunnels: items.map(javaTunnel), warnings: [] };
}
