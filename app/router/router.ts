/** Finding the router, and talking to it. */
import { failed, type I2pError } from "../../lib/errors.ts";
import { DEFAULT_I2CP, DEFAULT_SAM, parseEndpoint } from "./endpoint.ts";
import { checkLogin, type RouterLogin } from "./login.ts";
import { NothingListens, type Protocol, type RouterPort, Wire } from "./wire.ts";

/** Where the router is. With neither address, the usual SAM is tried, and then the usual I2CP. */
export interface RouterAddresses {
  /** `HOST:PORT` of SAM, usually 127.0.0.1:7656. */
  readonly sam?: string;
  /** `HOST:PORT` of I2CP, usually 127.0.0.1:7654. It is then asked in SAM's place. */
  readonly i2cp?: string;
  readonly login?: RouterLogin;
  /** For each address, in milliseconds. 90 seconds by default. */
  readonly timeout?: number;
}

/** Which router answered, as far as its answers tell. */
export type RouterKind = "Java I2P" | "i2pd" | null;

/** After one of these, asking for more addresses would only repeat the wait or the refusal. */
export const ROUTER_DOWN: readonly string[] = [
  "router_unreachable",
  "router_silent",
  "router_declined",
];

/** The places to try, in order. Each router has only one of the two on by default. */
export const USUAL_PORTS: readonly (readonly [Protocol, string])[] = [
  ["SAM", DEFAULT_SAM],
  ["I2CP", DEFAULT_I2CP],
];

export function noRouterToAsk(): I2pError {
  return failed("router_unreachable", "the router is on another machine", "router_address");
}

export class Router {
  readonly timeout: number;
  #ports: RouterPort[];

  constructor({ sam, i2cp, login, timeout = 90_000 }: RouterAddresses, usual = USUAL_PORTS) {
    const places: typeof usual = i2cp ? [["I2CP", i2cp]] : sam ? [["SAM", sam]] : usual;
    this.timeout = timeout;
    this.#ports = places.map(([protocol, address]) => (
      { protocol, endpoint: parseEndpoint(address), login: checkLogin(login) }
    ));
  }

  /** Has one conversation, on a connection of its own, at the first port where something listens. */
  async talk<T>(converse: (wire: Wire) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const ports = this.#ports;
    for (const port of ports) {
      try {
        return await Wire.talk(port, this.timeout, (wire) => {
          this.#ports = [port];
          return converse(wire);
        }, signal);
      } catch (error) {
        if (!(error instanceof NothingListens) || ports.length === 1) throw error;
      }
    }
    const tried = ports.map(({ protocol, endpoint }) => `${protocol} at ${endpoint.text}`);
    throw failed(
      "router_unreachable",
      `no router answers, on ${tried.join(" or ")}. It is not running, or is elsewhere`,
      "router_address",
    );
  }
}
