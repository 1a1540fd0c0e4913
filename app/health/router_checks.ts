/** Whether the router answers where it should, and if not, why. It uses no network for that. */
import { I2pError } from "../../lib/errors.ts";
import type { Purpose, ResolvedRouter } from "../router/addresses.ts";
import { readConfiguration, type RouterConfiguration } from "../router/configuration.ts";
import { isLoopbackHost } from "../router/endpoint.ts";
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
  routerOff: "Start the router: Java I2P opens its proxy some minutes after that. If it is " +
    `elsewhere, ${SET_PROXY}`,
  proxyOff: 'In i2pd, set "enabled = true" under [httpproxy] in i2pd.conf. Java I2P opens its ' +
    "proxy some minutes after its start, if the Hidden Services Manager has it on. If it is " +
    `elsewhere, ${SET_PROXY}`,
  wrongPort: `The router's HTTP proxy is usually on port 4444: ${SET_PROXY}`,
  noNames: "Until the router's SAM or I2CP answers, sites are asked by their address, which some " +
    "refuse. If it is elsewhere, run `i2pbook config sam HOST:PORT`, or the same with i2cp, " +
    `and ${RESTART}`,
  noI2cp: 'In i2pd, set "enabled = true" under [i2cp] in i2pd.conf. If SAM or I2CP is not on its ' +
    "usual port, also run `i2pbook config i2cp HOST:PORT`",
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
  { kind, proxy, proxyOff }: RouterConfiguration,
  asked: string,
): Check | null {
  if (proxyOff) return broken("router-proxy", proxyOff.cause, proxyOff.advice);
  if (proxy === asked) return null;
  return broken(
    "router-proxy",
    `nothing answers at ${asked}, and ${kind}'s configuration has its HTTP proxy at ${proxy}`,
    `Run \`i2pbook config proxy ${proxy}\`, and ${RESTART}`,
  );
}

/** The configuration of the router whose SAM or I2CP has answered, or whose proxy has that port. */
function configurationFor(asked: string, answering?: string): RouterConfiguration | undefined {
  const all = findRouterFolders().map(readConfiguration);
  const portOf = (address: string): string | undefined => address.split(":").at(-1);
  // Those in the home folder come first, as a package's folder is there even if it is never used.
  return all.find(({ proxy, sam, i2cp }) =>
    answering ? [sam, i2cp].includes(answering) : portOf(proxy) === portOf(asked)
  );
}

function proxyCheck(asked: string, fault: I2pError | null, answering?: string): Check {
  if (!fault) {
    const detail =
      `the router's HTTP proxy answers at ${asked}. Whether the router has peers is not checked`;
    return passed("router-proxy", detail);
  }
  const failing = (advice: string): Check => broken("router-proxy", fault.message, advice);
  if (isLoginFault(fault)) return failing(ADVICE.login);
  if (fault.code === "wrong_port") return failing(ADVICE.wrongPort);
  // This machine's folders say nothing of a router on another.
  const configuration = fault.code === "feed_unreachable" && (answering || isLoopbackHost(asked)) &&
    configurationFor(asked, answering);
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
      proxyCheck(router.httpProxy.text, fault),
      broken("router-names", port.message, isLoginFault(port) ? ADVICE.login : ADVICE.noNames),
    ];
  }
  const forProbes = port.protocol === "I2CP" ? port : await tryPorts("probe", router);
  const canProbe = !(forProbes instanceof I2pError) && forProbes.protocol === "I2CP";
  const noProbes = "checking which sites are up needs the router's I2CP, which does not answer";
  return [
    proxyCheck(router.httpProxy.text, fault, port.endpoint.text),
    passed("router-names", `the router answers on ${port.protocol} at ${port.endpoint.text}`),
    ...canProbe ? [] : [passed("probes", noProbes, ADVICE.noI2cp)],
  ];
}
