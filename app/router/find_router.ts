/** Which of this machine's routers is in use, and where. Only this machine's addresses are tried. */
import { readConfiguration, type RouterConfiguration } from "./configuration.ts";
import { DEFAULT_I2CP, DEFAULT_SAM, parseEndpoint } from "./endpoint.ts";

/**
 * A router that `setup` has found. `sam` and `i2cp` are set only if they are to be saved as
 * settings.
 */
export interface FoundRouter extends RouterConfiguration {
  readonly isRunning: boolean;
}

/** How long to wait for a connection, in ms. A firewall may drop packets to our own LAN address. */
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

/**
 * Tries the ports of the folder's router. `rank` is 2 if SAM or I2CP listens, plus 1 if the proxy
 * does.
 */
async function tryFolder(folder: string): Promise<{ router: FoundRouter; rank: number }> {
  const { sam, i2cp, ...configuration } = readConfiguration(folder);
  const { kind, proxy, proxyOff } = configuration;
  // i2pd finds an encrypted site only over SAM, and Java takes its secret only over I2CP.
  const preferred = (kind === "Java I2P" ? [i2cp, sam] : [sam, i2cp]).flatMap((one) => one ?? []);
  let answering;
  for (const address of preferred) answering ??= await listens(address) ? address : undefined;
  const chosen = answering ?? preferred[0];
  // Probes need I2CP too. Unless both ports are the default ones, its address must be saved.
  const isI2cpForProbes = kind !== "Java I2P" && (i2cp !== DEFAULT_I2CP || sam !== DEFAULT_SAM);
  // Java I2P and i2pd have the same default proxy port, so SAM or I2CP says more about which runs.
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
  // We may have picked the wrong folder. So default ports are not saved, and both will be tried.
  const [sam, i2cp] = [best.router.sam, best.router.i2cp]
    .map((address) => address === DEFAULT_SAM || address === DEFAULT_I2CP ? undefined : address);
  return { ...best.router, sam, i2cp };
}
