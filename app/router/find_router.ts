/** Which of this machine's routers is in use, and where. Only this machine's addresses are tried. */
import { readConfiguration, type RouterConfiguration } from "./configuration.ts";
import { DEFAULT_I2CP, DEFAULT_SAM, parseEndpoint } from "./endpoint.ts";

/** Of `sam` and `i2cp` it has only those that are to be saved as settings. */
export interface FoundRouter extends RouterConfiguration {
  readonly isRunning: boolean;
}

/** A firewall may drop what is sent to the machine's own LAN address. In milliseconds. */
const CONNECT_TIME = 3000;

export async function listens(address: string): Promise<boolean> {
  const signal = AbortSignal.timeout(CONNECT_TIME);
  try {
    (await Deno.connect({ ...parseEndpoint(address), signal })).close();
    return true;
  } catch {
    return false;
  }
}

/** `rank` is the higher, the surer it is that this folder's router is the one that runs. */
async function tryFolder(folder: string): Promise<{ router: FoundRouter; rank: number }> {
  const { sam, i2cp, ...configuration } = readConfiguration(folder);
  const { kind, proxy, proxyOff } = configuration;
  // i2pd finds an encrypted site only over SAM, and Java takes its secret only over I2CP.
  const preferred = (kind === "Java I2P" ? [i2cp, sam] : [sam, i2cp]).flatMap((one) => one ?? []);
  let answering;
  for (const address of preferred) answering ??= await listens(address) ? address : undefined;
  const chosen = answering ?? preferred[0];
  // Probes need I2CP beside SAM, and find it by themselves only if both are as usual.
  const isI2cpForProbes = kind !== "Java I2P" && (i2cp !== DEFAULT_I2CP || sam !== DEFAULT_SAM);
  // Both routers have their proxy on one port by default, so SAM or I2CP tells more.
  const rank = (answering ? 2 : 0) + (!proxyOff && await listens(proxy) ? 1 : 0);
  const router = {
    ...configuration,
    isRunning: rank > 0,
    sam: sam === chosen ? sam : undefined,
    i2cp: i2cp === chosen || isI2cpForProbes ? i2cp : undefined,
  };
  return { router, rank };
}

export async function findRouter(folders: readonly string[]): Promise<FoundRouter | null> {
  const tried = [];
  for (const folder of folders) {
    const { router, rank } = await tryFolder(folder);
    if (rank === 3) return router;
    tried.push({ router, rank });
  }
  const [best] = tried.sort((a, b) => b.rank - a.rank);
  if (!best || tried.length === 1 || best.rank === 2) return best?.router ?? null;
  // The guess may be wrong, and with neither address saved both usual ports are tried.
  const [sam, i2cp] = [best.router.sam, best.router.i2cp]
    .map((address) => address === DEFAULT_SAM || address === DEFAULT_I2CP ? undefined : address);
  return { ...best.router, sam, i2cp };
}
