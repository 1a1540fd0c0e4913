/**
 * Asking a router whether a site has a LeaseSet, and telling when its answer says so.
 *
 * Over SAM both routers answer for a b32 from what they remember, and Java I2P does so for a b33
 * on either protocol. i2pd takes a b33 only over SAM.
 */
import { checkAnswer, type ProbeTarget } from "../../db/mod.ts";
import { decodeB32 } from "../../lib/address/b32.ts";
import { decodeB33 } from "../../lib/address/b33.ts";
import { I2pError } from "../../lib/errors.ts";
import type { RouterSource } from "./addresses.ts";
import { I2cp } from "./i2cp.ts";
import { searchTime } from "./keyring.ts";
import { Router } from "./router.ts";
import { samGreet, samIdentify, samLookup } from "./sam.ts";
import type { Wire } from "./wire.ts";

/** Why an answer says nothing of the site. */
export type Doubt = "needs_i2cp" | "encrypted_site" | "no_answer";

/**
 * `missed` means that the router found no LeaseSet: the site is down, or the router has no network.
 */
export type Search = "found" | "missed" | Doubt;

export class LeaseSetSearch {
  readonly #forPlain: Router;
  readonly #forEncrypted: Router;
  #hasOnlySam = false;

  constructor(router: RouterSource) {
    this.#forPlain = new Router("probe", router);
    this.#forEncrypted = new Router("probe encrypted", router);
  }

  /**
   * Whether a search is known to be useless: the site is a plain one, and the router has only SAM.
   */
  isInVain({ b33 }: Pick<ProbeTarget, "b33">): boolean {
    return this.#hasOnlySam && !b33;
  }

  /** Throws if the router cannot be talked to. */
  async search(site: Pick<ProbeTarget, "b32" | "b33">): Promise<Search> {
    const { b32, b33 } = site;
    if (this.isInVain(site)) return "needs_i2cp";
    try {
      return b33
        ? await this.#forEncrypted.talk((wire) => this.#searchEncrypted(wire, b33))
        : await this.#forPlain.talk((wire) => this.#searchPlain(wire, b32!));
    } catch (error) {
      if (error instanceof I2pError && error.code === "router_timeout") return "no_answer";
      throw error;
    }
  }

  async #searchPlain(wire: Wire, b32: string): Promise<Search> {
    if (wire.port.protocol === "SAM") {
      await samGreet(wire);
      this.#hasOnlySam = true;
      return "needs_i2cp";
    }
    const [i2cp, hash] = [await I2cp.greet(wire), decodeB32(b32)];
    const { destination } = await i2cp.lookup(hash, searchTime(this.#forPlain.timeout));
    if (!destination) return "missed";
    checkAnswer({ kind: "b32", hash }, destination, wire.port.endpoint.text);
    return "found";
  }

  /** No credential is sent, so a site that needs one would be missed even when it is up. */
  async #searchEncrypted(wire: Wire, address: string): Promise<Search> {
    const b33 = decodeB33(address);
    if (wire.port.protocol === "I2CP") {
      await I2cp.greet(wire);
      return "encrypted_site";
    }
    await samGreet(wire);
    if (b33.needsSecret || b33.needsKey) return "encrypted_site";
    if (await samIdentify(wire) !== "i2pd") return "encrypted_site";
    const { destination } = await samLookup(wire, address);
    if (!destination) return "missed";
    checkAnswer({ kind: "b33", b33 }, destination, wire.port.endpoint.text);
    return "found";
  }
}
