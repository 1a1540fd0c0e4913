/** Service records in a LeaseSet's options, as in I2P's proposal 167. */
import type { Mapping } from "../encoding/mapping.ts";

/** Where a service is offered. A null `target` means the LeaseSet's own destination. */
export interface ServiceRecord {
  readonly service: string;
  readonly protocol: string;
  readonly ttl: number;
  readonly priority: number;
  readonly weight: number;
  readonly port: number;
  readonly target: string | null;
  readonly appOptions: string | null;
}

const KEY = /^_([a-z0-9](?:[a-z0-9-]*[a-z0-9])?)\._([a-z0-9](?:[a-z0-9-]*[a-z0-9])?)$/;
const SELF = /^0 (?<ttl>\d+) (?<port>\d+)(?: (?<app>\S+))?$/;
const OTHER =
  /^1 (?<ttl>\d+) (?<priority>\d+) (?<weight>\d+) (?<port>\d+) (?<target>[a-z0-9.-]+\.i2p)(?: (?<app>\S+))?$/;

/** The well-formed service records among the options. Others stay ordinary options. */
export function parseServiceRecords(options: Mapping): ServiceRecord[] {
  return options.flatMap(([key, value]) => {
    const [, service, protocol] = KEY.exec(key) ?? [];
    if (!service) return [];
    return value.split(",").flatMap((text) => {
      const fields = (SELF.exec(text) ?? OTHER.exec(text))?.groups;
      if (!fields || Number(fields.port) > 65535) return [];
      return {
        service,
        protocol,
        ttl: Number(fields.ttl),
        priority: Number(fields.priority ?? 0),
        weight: Number(fields.weight ?? 0),
        port: Number(fields.port),
        target: fields.target ?? null,
        appOptions: fields.app ?? null,
      };
    });
  });
}
