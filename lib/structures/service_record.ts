/** Service records in a LeaseSet's options, as in I2P's proposal 167. */
import { B32_SUFFIX, b32Label } from "../address/b32.ts";
import { checkHostName } from "../address/host_name.ts";
import type { Mapping } from "../encoding/mapping.ts";
import { attempt, I2pError, quote } from "../errors.ts";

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
/** What is meant as such a key, in whatever characters. */
const LOOSE_KEY = /^_[^.]+\._[^.]+$/;
const SELF = /^0 (?<ttl>\d+) (?<port>\d+)(?: (?<app>\S+))?$/;
const OTHER =
  /^1 (?<ttl>\d+) (?<priority>\d+) (?<weight>\d+) (?<port>\d+) (?<target>[a-z0-9.-]+\.i2p)(?: (?<app>\S+))?$/;

/** One option's records, with null for each that is malformed. */
function readRecords(service: string, protocol: string, value: string): (ServiceRecord | null)[] {
  return value.split(",").map((text, at) => {
    // The specification's own example leaves out the type of every server but the first.
    const untyped = at > 0 ? OTHER.exec(`1 ${text}`) : null;
    const fields = (SELF.exec(text) ?? OTHER.exec(text) ?? untyped)?.groups;
    if (!fields || Number(fields.port) > 65535) return null;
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
}

/** The well-formed service records among the options. Others stay ordinary options. */
export function parseServiceRecords(options: Mapping): ServiceRecord[] {
  return options.flatMap(([key, value]) => {
    const [, service, protocol] = KEY.exec(key) ?? [];
    return service ? readRecords(service, protocol, value).filter((one) => one !== null) : [];
  });
}

function isTarget(text: string): boolean {
  if (text.endsWith(B32_SUFFIX)) return /^([a-z2-7]{52}|[a-z2-7]{56,})$/.test(b32Label(text));
  return !(attempt(() => checkHostName(text)) instanceof I2pError);
}

function faultOf(key: string, value: string): string | null {
  const [, service, protocol] = KEY.exec(key) ?? [];
  if (!service) return "has a name that is not lower-case letters, digits and inner hyphens";
  if (protocol !== "tcp" && protocol !== "udp") return "has a protocol other than tcp and udp";
  const records = readRecords(service, protocol, value);
  for (const record of records) {
    if (!record) return 'is neither "0 TTL PORT" nor "1 TTL PRIORITY WEIGHT PORT TARGET"';
    if (record.target !== null && !isTarget(record.target)) {
      return `has the target ${quote(record.target)}, which is no host name or address`;
    }
    if (record.ttl === 0) return "has a time to live of 0";
    if (record.target === null && records.length > 1) return "has type 0 beside other records";
  }
  return null;
}

/** What is wrong with each option that is named like a service record. */
export function serviceRecordFaults(options: Mapping): string[] {
  return options.flatMap(([key, value]) => {
    const fault = LOOSE_KEY.test(key) && faultOf(key, value);
    return fault ? [`the service record ${quote(key)} ${fault}`] : [];
  });
}
