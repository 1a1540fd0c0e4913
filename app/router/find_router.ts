/** Which of this machine's routers is in use, and on which ports. Only loopback is tried. */
import { basename, join } from "node:path";
import { attempt, I2pError } from "../../lib/errors.ts";
import { readI2pdPorts, readJavaPorts, type RouterPorts } from "../../lib/formats/router_config.ts";
import { fileInfo, listFolder } from "../files/input.ts";
import { SYSTEM_I2PD } from "../system/places.ts";
import { textIfAny } from "../system/beside_book.ts";
import { DEFAULT_I2CP, DEFAULT_PROXY, DEFAULT_SAM, parseEndpoint } from "./endpoint.ts";

export interface FoundRouter {
  readonly kind: "Java I2P" | "i2pd";
  readonly folder: string;
  readonly proxy: string;
  /** The one that is best asked for names. Beside i2pd's SAM, an unusual I2CP is there for probes. */
  readonly sam?: string;
  readonly i2cp?: string;
  readonly isRunning: boolean;
}

function isI2pd(folder: string): boolean {
  const has = (file: string): boolean => fileInfo(join(folder, file)) !== null;
  return basename(folder).endsWith("i2pd") || has("i2pd.conf") || has("addressbook/addresses.csv");
}

function i2pdPorts(folder: string): RouterPorts {
  const ofSystem = folder === SYSTEM_I2PD.folder ? textIfAny(SYSTEM_I2PD.config) : null;
  return readI2pdPorts(ofSystem ?? textIfAny(join(folder, "i2pd.conf")) ?? "");
}

function javaPorts(folder: string): RouterPorts {
  const paths = ["i2ptunnel.config", "clients.config"].flatMap((name) => {
    const inner = join(folder, `${name}.d`);
    const entries = attempt(() => listFolder(inner));
    // Once the router has made the folder, it no longer reads the one file.
    if (entries instanceof I2pError) return join(folder, name);
    return entries.filter(({ name }) => name.endsWith(".config"))
      .map(({ name }) => join(inner, name));
  });
  const lists = paths.map((path) => textIfAny(path) ?? "");
  return readJavaPorts(textIfAny(join(folder, "router.config")) ?? "", lists);
}

async function listens(address: string): Promise<boolean> {
  try {
    (await Deno.connect(parseEndpoint(address))).close();
    return true;
  } catch {
    return false;
  }
}

async function tryFolder(folder: string): Promise<FoundRouter & { hasDoor: boolean }> {
  const kind = isI2pd(folder) ? "i2pd" : "Java I2P";
  const ports = kind === "i2pd" ? i2pdPorts(folder) : javaPorts(folder);
  const proxy = ports.proxy ? `127.0.0.1:${ports.proxy}` : DEFAULT_PROXY;
  const found = { kind, folder, proxy, isRunning: await listens(proxy) } as const;
  // i2pd finds an encrypted site only over SAM, and Java takes its secret only over I2CP.
  const order = kind === "i2pd" ? ["sam", "i2cp"] as const : ["i2cp", "sam"] as const;
  const doors = order.filter((door) => ports[door] !== null)
    .map((door) => ({ door, address: `127.0.0.1:${ports[door]}` }));
  // Probes need i2pd's I2CP beside its SAM, and find it by themselves only if both are as usual.
  const i2cp = `127.0.0.1:${ports.i2cp}`;
  const areUsual = i2cp === DEFAULT_I2CP && `127.0.0.1:${ports.sam}` === DEFAULT_SAM;
  const forProbes = kind === "i2pd" && ports.i2cp && !areUsual ? { i2cp } : {};
  for (const { door, address } of doors) {
    if (await listens(address)) return { ...found, ...forProbes, [door]: address, hasDoor: true };
  }
  const [best] = doors;
  return { ...found, ...forProbes, ...best && { [best.door]: best.address }, hasDoor: false };
}

/** Both routers have their proxy on one port by default, so SAM or I2CP tells which one runs. */
export async function findRouter(folders: readonly string[]): Promise<FoundRouter | null> {
  const tried: FoundRouter[] = [];
  for (const folder of folders) {
    const { hasDoor, ...router } = await tryFolder(folder);
    if (router.isRunning && hasDoor) return router;
    tried.push(router);
  }
  const guess = tried.find(({ isRunning }) => isRunning) ?? tried[0] ?? null;
  if (tried.length < 2) return guess;
  // The guess may be wrong, and with neither address saved both usual ports are tried.
  const [sam, i2cp] = [guess.sam, guess.i2cp]
    .map((address) => address === DEFAULT_SAM || address === DEFAULT_I2CP ? undefined : address);
  return { ...guess, sam, i2cp };
}
