/** The addresses in the routers' own configuration. */
import { readWholeNumber } from "./whole_number.ts";

/** Where one of a router's services listens, or would if it were turned on. */
export interface Listener {
  /** As it is written, so it may be a name, or stand for every address. Null for the default. */
  readonly host: string | null;
  readonly port: number;
  readonly isOn: boolean;
}

export interface RouterPorts {
  readonly proxy: Listener;
  readonly sam: Listener;
  readonly i2cp: Listener;
}

export interface ConfigLine {
  readonly line: number;
  /** Empty before the first section. */
  readonly section: string;
  /** With its section before it, as in `sam.port`. */
  readonly key: string;
  readonly value: string;
}

/** A section's name is cut to this, as each of its keys repeats it. */
const SECTION_CHARS = 200;

const USUAL = { proxy: 4444, sam: 7656, i2cp: 7654 };

export function withoutComment(text: string): string {
  return text.replace(/#.*|^\s*;.*/s, "").trim();
}

/** Reads i2pd's INI files, and Java's, which have no sections. */
export function readConfigLines(text: string): ConfigLine[] {
  let section = "";
  return text.split(/\r\n?|\n/).flatMap((whole, at) => {
    const written = withoutComment(whole);
    if (written.startsWith("[")) section = written.slice(1, -1).trim().slice(0, SECTION_CHARS);
    const mark = written.indexOf("=");
    if (mark <= 0) return [];
    const key = (section && `${section}.`) + written.slice(0, mark).trim();
    const value = written.slice(mark + 1).trim().replace(/^(["'])([^"']*)\1$/, "$2");
    return { line: at + 1, section, key, value };
  });
}

export function optionsOf(text: string): Map<string, string> {
  return new Map(readConfigLines(text).map(({ key, value }) => [key, value]));
}

export function listener(
  { host, port: text }: { host?: string; port?: string },
  service: keyof RouterPorts,
  isOn: boolean,
): Listener {
  const port = readWholeNumber(text ?? "", 5) ?? 0;
  return { host: host || null, port: port >= 1 && port <= 65535 ? port : USUAL[service], isOn };
}

export function isOn(text: string | undefined, usual: boolean): boolean {
  return text === undefined ? usual : /^(true|yes|on|1)$/i.test(text);
}

export function readI2pdPorts(i2pdConf: string): RouterPorts {
  const options = optionsOf(i2pdConf);
  const read = (section: string, service: keyof RouterPorts, isUsuallyOn: boolean): Listener => {
    const [host, port, enabled] = ["address", "port", "enabled"]
      .map((key) => options.get(`${section}.${key}`));
    return listener({ host, port }, service, isOn(enabled, isUsuallyOn));
  };
  return {
    proxy: read("httpproxy", "proxy", true),
    sam: read("sam", "sam", true),
    i2cp: read("i2cp", "i2cp", false),
  };
}

/** emissary starts a service only if its router.toml has a table for it. */
export function readEmissaryPorts(routerToml: string): RouterPorts {
  const options = optionsOf(routerToml);
  const read = (table: string, service: keyof RouterPorts, portKey: string): Listener => {
    const [host, port] = ["host", portKey].map((key) => options.get(`${table}.${key}`));
    // TOML lets a number be written as 4_450.
    return listener({ host, port: port?.replaceAll("_", "") }, service, port !== undefined);
  };
  return {
    proxy: read("http-proxy", "proxy", "port"),
    sam: read("sam", "sam", "tcp_port"),
    i2cp: read("i2cp", "i2cp", "port"),
  };
}

/** Java keeps its tunnels and its clients in one file, as `tunnel.0.type`, or each in its own. */
export function javaItems(texts: readonly string[]): Map<string, string>[] {
  return texts.flatMap((text) => {
    const fields = readConfigLines(text).map(({ key, value }) => {
      const [, item = "", name = key] = /^((?:tunnel|clientApp)\.\d+)\.(.*)$/s.exec(key) ?? [];
      return { item, name, value };
    });
    return [...Map.groupBy(fields, ({ item }) => item).values()]
      .map((ofItem) => new Map(ofItem.map(({ name, value }) => [name, value])));
  });
}

/** `lists` are the texts of i2ptunnel.config and clients.config, and of the files in their folders. */
export function readJavaPorts(routerConfig: string, lists: readonly string[]): RouterPorts {
  const options = optionsOf(routerConfig);
  const items = javaItems(lists);
  const starts = (item: Map<string, string>): boolean => isOn(item.get("startOnLoad"), true);
  const proxies = items.filter((item) => item.get("type") === "httpclient");
  const proxy = proxies.find(starts) ?? proxies.at(0);
  const sam = items.find((item) => item.get("main") === "net.i2p.sam.SAMBridge" && starts(item));
  // Its arguments are a key file, a host and a port, or the last of those alone, and then options.
  const samWords = sam?.get("args")?.split(/\s+/) ?? [];
  const samPortAt = samWords.findIndex((word) => /^\d+$/.test(word));
  return {
    // With no tunnels' file to read, the router has its default one.
    proxy: listener(
      { host: proxy?.get("interface"), port: proxy?.get("listenPort") },
      "proxy",
      proxy ? starts(proxy) : !items.some((item) => item.has("type")),
    ),
    sam: listener(
      { host: samWords[samPortAt - 1], port: samWords[samPortAt] },
      "sam",
      Boolean(sam),
    ),
    i2cp: listener(
      { host: options.get("i2cp.hostname"), port: options.get("i2cp.port") },
      "i2cp",
      !isOn(options.get("i2cp.disableInterface"), false),
    ),
  };
}
