/** The ports in the routers' own configuration. */

/** Null for one that is turned off. */
export interface RouterPorts {
  readonly proxy: number | null;
  readonly sam: number | null;
  readonly i2cp: number | null;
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

function optionsOf(text: string): Map<string, string> {
  return new Map(readConfigLines(text).map(({ key, value }) => [key, value]));
}

function portOf(text: string | undefined, usual: number): number {
  const port = /^\d{1,5}$/.test(text ?? "") ? Number(text) : 0;
  return port >= 1 && port <= 65535 ? port : usual;
}

export function isOn(text: string | undefined, usual: boolean): boolean {
  return text === undefined ? usual : /^(true|yes|on|1)$/i.test(text);
}

export function readI2pdPorts(i2pdConf: string): RouterPorts {
  const options = optionsOf(i2pdConf);
  const port = (section: string, usual: number, isUsuallyOn: boolean): number | null =>
    isOn(options.get(`${section}.enabled`), isUsuallyOn)
      ? portOf(options.get(`${section}.port`), usual)
      : null;
  return {
    proxy: port("httpproxy", USUAL.proxy, true),
    sam: port("sam", USUAL.sam, true),
    i2cp: port("i2cp", USUAL.i2cp, false),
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
  const started = javaItems(lists).filter((item) => isOn(item.get("startOnLoad"), true));
  const proxy = started.find((item) => item.get("type") === "httpclient");
  const sam = started.find((item) => item.get("main") === "net.i2p.sam.SAMBridge");
  // Its arguments are a key file, a host and a port, or the port alone, and then options.
  const samPort = sam?.get("args")?.split(/\s+/).find((word) => /^\d+$/.test(word));
  return {
    proxy: portOf(proxy?.get("listenPort"), USUAL.proxy),
    sam: sam ? portOf(samPort, USUAL.sam) : null,
    i2cp: isOn(options.get("i2cp.disableInterface"), false)
      ? null
      : portOf(options.get("i2cp.port"), USUAL.i2cp),
  };
}
