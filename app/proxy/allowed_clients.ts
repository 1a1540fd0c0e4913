/** Which addresses may use the proxy. An IPv4 address counts in its IPv4-mapped form too. */
import { badInput, quote } from "../../lib/errors.ts";
import { readWholeNumber } from "../../lib/formats/whole_number.ts";
import { nodeNet } from "../../lib/runtime.ts";

const LOOPBACK = ["127.0.0.0/8", "::1"];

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
  if (count !== null && count <= most) return `${address}/${bits[0]}`;
  throw badInput(
    "bad_usage",
    `${flag} takes 0 to ${most} bits after the "/", unlike ${quote(text)}`,
  );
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
