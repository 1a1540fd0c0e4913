/** Talks to the router over SAM or I2CP, trying its ports in turn. */
import { failed, I2pError } from "../../lib/errors.ts";
import { portsFor, type Purpose, type RouterSource } from "./addresses.ts";
import { NothingListens, type RouterPort, Wire } from "./wire.ts";

/** Which router answered, as far as its answers tell. */
export type RouterKind = "Java I2P" | "i2pd" | null;

/** Error codes after which further lookups would only meet the same wait or refusal. */
export const ROUTER_DOWN: readonly string[] = [
  "router_unreachable",
  "router_silent",
  "router_declined",
];

/**
 * The router cannot answer this question over this protocol, as i2pd cannot find a b33 over I2CP.
 * The other protocol is then tried.
 */
export class WrongProtocol extends I2pError {}

export class Router {
  readonly timeout: number;
  #ports: readonly RouterPort[];

  constructor(purpose: Purpose, source: RouterSource) {
    this.timeout = source.timeout ?? 90_000;
    this.#ports = portsFor(purpose, source);
  }

  /** Whether any port is known for its purpose. */
  get canBeAsked(): boolean {
    return this.#ports.length > 0;
  }

  /** Has one conversation, on a connection of its own. */
  async talk<T>(converse: (wire: Wire) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const ports = this.#ports;
    let wrongProtocol: WrongProtocol | undefined;
    for (const port of ports) {
      try {
        return await Wire.talk(port, this.timeout, converse, signal);
      } catch (error) {
        if (error instanceof WrongProtocol) wrongProtocol ??= error;
        else if (!(error instanceof NothingListens) || ports.length === 1) throw error;
        // Windows takes two seconds to refuse a connection, so a closed port is tried last.
        else this.#ports = [...ports.filter((one) => one !== port), port];
      }
    }
    if (wrongProtocol) throw wrongProtocol;
    this.#ports = ports;
    const tried = ports.map(({ protocol, endpoint }) => `${protocol} at ${endpoint.text}`);
    const cause = ports.length === 0
      ? "the router is on another machine"
      : `no router answers, on ${tried.join(" or ")}. It is not running, or is elsewhere`;
    throw failed("router_unreachable", cause, "router_address");
  }
}
