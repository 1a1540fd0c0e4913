/** What can be asked of a router over SAM and I2CP alike. */
import type { Destination } from "../../lib/structures/destination.ts";
import { I2cp } from "./i2cp.ts";
import { searchTime } from "./keyring.ts";
import type { RouterKind } from "./router.ts";
import { samGreet, samIdentify, samLookup } from "./sam.ts";
import type { Wire } from "./wire.ts";

/** Asks for a name, or for a b32 with its `hash`, over whichever protocol the wire speaks. */
export async function askForName(
  wire: Wire,
  name: string,
  timeout: number,
  hash: Uint8Array | null = null,
): Promise<Destination | null> {
  if (wire.port.protocol === "SAM") {
    await samGreet(wire);
    return (await samLookup(wire, name)).destination;
  }
  const i2cp = await I2cp.greet(wire);
  return (await i2cp.lookup(hash ?? name, searchTime(timeout))).destination;
}

/**
 * Finds out whether the router is Java I2P or i2pd. It sends nothing into I2P, and uses up the
 * wire.
 */
export async function identifyRouter(wire: Wire): Promise<RouterKind> {
  if (wire.port.protocol === "I2CP") {
    return await (await I2cp.greet(wire)).endAndIdentify() ?? "Java I2P";
  }
  await samGreet(wire);
  return await samIdentify(wire);
}
