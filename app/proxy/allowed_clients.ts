/** Which addresses may use the proxy. An IPv4 address counts in its IPv4-mapped form too. */
import type * as NodeNet from "node:net";
import { badInput, quote } from "../../lib/errors.ts";
import { readWholeNumber } from "../../lib/formats/whole_number.ts";

const LOOPBACK = ["127.0.0.0/8", "::1"];
/** The first and the last IPv4 address, as a listener on `::` sees them. */
const IPV4_ENDS = ["::ffff:0.0.0.0", "::ffff:255.255.255.255"];

/** Loaded on first use: every command imports this file for its flags, and would start slower. */
function nodeNet(): typeof NodeNet {
  return globalThis.process.getBuiltinModule("node:net");
}

function familyOf(address: string): "ipv4" | "ipv6" {
  return address.includes(":") ? "ipv6" : "ipv4";
}

/** An IP address, without brackets. `flag` is for the message. */
export function parseIpAddress(text: string, flag: string): string {
  const address = text === "localhost" ? "127.0.0.1" : text.replace(/^\[(.*)\]$/, "$1");
  if (nodeNet().isIP(address) && !address.includes("%")) return address;
  throw badInput("bad_usage", `${flag} takes an IP address, not ${quote(text)}`);
}

/** `ADDRESS` or `ADDRESS/BITS`. */
export function parseSubnet(text: string, flag: string): string {
  const [given, ...bits] = text.split("/");
  const address = parseIpAddress(given, flag);
  if (bits.length === 0) return address;
  const most = familyOf(address) === "ipv6" ? 128 : 32;
  const count = readWholeNumber(bits.join("/"), 3);
  if (count === null || count > most) {
    throw badInput(
      "bad_usage",
      `${flag} takes 0 to ${most} bits after the "/", unlike ${quote(text)}`,
    );
  }
  const subnet = `${address}/${bits[0]}`;
  // ::ffff:10.0.0.0/24 looks like a small IPv4 subnet, but its bits count from the start of the
  // IPv6 address. With ::/0 the user does mean everyone.
  if (most === 128 && count > 0 && IPV4_ENDS.every(allowing([subnet]))) {
    throw badInput(
      "bad_usage",
      `${flag} ${subnet} would allow every IPv4 address. Write an IPv4 subnet as in 192.168.1.0/24`,
    );
  }
  return subnet;
}

/** Gives a function that tells whether a client's address is in the subnets. Loopback always is. */
export function allowing(subnets: readonly string[]): (address: string) => boolean {
  const list = new (nodeNet().BlockList)();
  for (const subnet of [...LOOPBACK, ...subnets]) {
    const [address, bits] = subnet.split("/");
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  }
  // A link-local address comes with its interface, as in fe80::1%eth0.
  return (address) => list.check(address.split("%")[0], familyOf(address));
}
