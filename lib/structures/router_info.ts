import { checkUniqueKeys, type Mapping, readMapping, writeMapping } from "../encoding/mapping.ts";
import type { ByteReader } from "../encoding/reader.ts";
import type { ByteWriter } from "../encoding/writer.ts";
import { type Destination, readDestination } from "./destination.ts";
import { HASH } from "./fields.ts";
import { type Layout, signingKeyOf } from "./signed.ts";

/** One way to reach a router. */
export interface RouterAddress {
  readonly cost: number;
  /** Routers must leave this 0. */
  readonly expiration: number;
  readonly transport: string;
  readonly options: Mapping;
}

/** A RouterInfo, without its signature. */
export interface RouterInfo {
  readonly kind: "routerinfo";
  readonly identity: Destination;
  readonly published: number;
  readonly addresses: readonly RouterAddress[];
  /** Meant for restricted routes, and always empty in practice. */
  readonly peers: readonly Uint8Array[];
  readonly options: Mapping;
}

export function readRouterAddress(reader: ByteReader): RouterAddress {
  return {
    cost: reader.uint(1, "address's cost"),
    expiration: reader.date("address's expiration"),
    transport: reader.string("transport"),
    options: checkUniqueKeys(readMapping(reader, "address's options")),
  };
}

export function writeRouterAddress(writer: ByteWriter, address: RouterAddress): void {
  writer.uint(address.cost, 1, "address's cost");
  writer.uint(address.expiration, 8, "address's expiration").string(address.transport, "transport");
  writeMapping(writer, address.options, "address's options");
}

export const ROUTER_INFO: Layout<RouterInfo> = {
  name: "RouterInfo",
  read: (reader) => ({
    kind: "routerinfo",
    identity: readDestination(reader),
    published: reader.date("published time"),
    addresses: reader.list("addresses", readRouterAddress),
    peers: reader.list("peers", HASH.read),
    options: checkUniqueKeys(readMapping(reader, "options")),
  }),
  write(writer, info) {
    writer.bytes(info.identity.bytes).uint(info.published, 8, "published time");
    writer.list(info.addresses, "addresses", writeRouterAddress);
    writer.list(info.peers, "peers", HASH.write);
    writeMapping(writer, info.options, "options");
  },
  owner: (info) => signingKeyOf(info.identity),
};
