/**
 * Whether the router answers where it should, and if not, why. No check sends anything into I2P.
 */
import { I2pError } from "../../lib/errors.ts";
import type { Purpose, ResolvedRouter } from "../router/addresses.ts";
import { readConfiguration, type RouterConfiguration } from "../router/configuration.ts";
import { DEFAULT_SAM, type Endpoint, isLoopbackHost } from "../router/endpoint.ts";
import { listens } from "../router/find_router.ts";
import { I2cp } from "../router/i2cp.ts";
import { Router } from "../router/router.ts";
import { samGreet } from "../router/sam.ts";
import type { RouterPort } from "../router/wire.ts";
import { findRouterFolders } from "../system/places.ts";
import { broken, type Check, passed, RESTART } from "./check.ts";
import { CHECK_TIME, tryProxy } from "./try_proxy.ts";

const SET_PROXY = `run \`i2pbook config proxy HOST:PORT\`, and ${RESTART}`;
const ADVICE = {
  login: "Save the router's login with `i2pbook config router-user NAME` and " +
    `\`i2pbook config router-password-file PATH\`, and ${RESTART}`,
  routerOff: "Start the router, whose proxy may open only some minutes after that. If it is " +
    `elsewhere, ${SET_PROXY}`,
  proxyOff: 'In i2pd, set "enabled = true" under [httpproxy] in i2pd.conf. Java I2P opens its ' +
    "proxy some minutes after its start, if the Hidden Services Manager has it on. If it is " +
    `elsewhere, ${SET_PROXY}`,
  wrongPort: `The router's HTTP proxy is usually on port 4444: ${SET_PROXY}`,
  noNames: "Until the router's SAM or I2CP answers, sites are asked by their address, which some " +
    "refuse. If it is elsewhere, run `i2pbook config sam HOST:PORT`, or the same with i2cp, " +
    `and ${RESTART}`,
  noI2cp: 'In i2pd, set "enabled = true" under [i2cp] in i2pd.conf, restart it, and run ' +
    "`i2pbook setup` again",
};

/** The port that answers for that purpose, or why none does. */
async function tryPorts(purpose: Purpose, router: ResolvedRouter): Promise<RouterPort | I2pError> {
  try {
    return await new Router(purpose, { ...router, timeout: CHECK_TIME }).talk(async (wire) => {
      await (wire.port.protocol === "SAM" ? samGreet(wire) : I2cp.greet(wire));
      return wire.port;
    });
  } catch (error) {
    if (error instanceof I2pError) return error;
    throw error;
  }
}

function isLoginFault({ code }: I2pError): boolean {
  return code === "router_declined" || code === "feed_status";
}

/** The fault, if the router's own configuration shows why nothing listens at `asked`. */
export function configuredFault(
  { kind, folder, proxy, proxyOff, sam }: RouterConfiguration,
  asked: string,
): Check | null {
  if (proxyOff) return broken("router-proxy", proxyOff.cause, proxyOff.advice);
  if (proxy === asked) return null;
  const forSam = sam && sam !== DEFAULT_SAM ? ` and \`i2pbook config sam ${sam}\`` : "";
  return broken(
    "router-proxy",
    `nothing answers at ${asked}: ${kind} in ${folder} has its HTTP proxy at ${proxy}`,
    `Run \`i2pbook config proxy ${proxy}\`${forSam}, and ${RESTART}`,
  );
}

/**
 * The configuration of the router that the user means. If SAM or I2CP has answered at `answering`,
 * it is the router with that address. Otherwise it is the one whose proxy is set to `asked`, or
 * listens on the same port at another of this machine's addresses, such as its LAN address.
 */
async function configurationFor(
  asked: Endpoint,
  answering?: string,
): Promise<RouterConfiguration | null> {
  // Folders in the user's home come first, as a package's folder exists even if its router never
  // runs.
  for (const configuration of findRouterFolders().map(readConfiguration)) {
    const { proxy, sam, i2cp } = configuration;
    const isMeant = answering ? [sam, i2cp].includes(answering) : proxy === asked.text ||
      isLoopbackHost(asked.text) && proxy.endsWith(`:${asked.port}`) && await listens(proxy);
    if (isMeant) return configuration;
  }
  return null;
}

async function proxyCheck(
  proxy: Endpoint,
  fault: I2pError | null,
  answering?: string,
): Promise<Check> {
  const asked = proxy.text;
  if (!fault) {
    const detail =
      `the router's HTTP proxy answers at ${asked}. Whether the router has peers is not checked`;
    return passed("router-proxy", detail);
  }
  const failing = (advice: string): Check => broken("router-proxy", fault.message, advice);
  if (isLoginFault(fault)) return failing(ADVICE.login);
  if (fault.code === "wrong_port") return failing(ADVICE.wrongPort);
  const configuration = fault.code === "feed_unreachable" &&
    await configurationFor(proxy, answering);
  const configured = configuration && configuredFault(configuration, asked);
  if (configured) return configured;
  if (!answering) return failing(ADVICE.routerOff);
  const detail = `the router runs, but its HTTP proxy is turned off, or is not at ${asked}`;
  return broken("router-proxy", detail, ADVICE.proxyOff);
}

export async function routerChecks(router: ResolvedRouter): Promise<Check[]> {
  const [fault, port] = await Promise.all([tryProxy(router), tryPorts("names", router)]);
  if (port instanceof I2pError) {
    return [
      await proxyCheck(router.httpProxy, fault),
      broken("router-names", port.message, isLoginFault(port) ? ADVICE.login : ADVICE.noNames),
    ];
  }
  const forProbes = port.protocol === "I2CP" ? port : await tryPorts("probe", router);
  const canProbe = !(forProbes instanceof I2pError) && forProbes.protocol === "I2CP";
  const noProbes = "checking which sites are up needs the router's I2CP, which does not answer";
  return [
    await proxyCheck(router.httpProxy, fault, port.endpoint.text),
    passed("router-names", `the router answers on ${port.protocol} at ${port.endpoint.text}`),
    ...canProbe ? [] : [passed("probes", noProbes, ADVICE.noI2cp)],
  ];
}
