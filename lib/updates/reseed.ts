/** Reseed bundles: the RouterInfos with which a new router finds the network. */
import { zipSync } from "fflate/browser";
import { sha256 } from "../crypto/hash.ts";
import { encodeBase64 } from "../encoding/base64.ts";
import { collectBytes } from "../encoding/chunks.ts";
import { mappingValue } from "../encoding/mapping.ts";
import { counted } from "../encoding/text.ts";
import { attempt, type ErrorReport, I2pError, quote, refused, report } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { decodeStructure, verifyStructure } from "../structures/structure.ts";
import { isoTime } from "../time.ts";
import type { ZipEntry } from "./zip.ts";

/** One file of a bundle. */
export interface Seed {
  readonly name: string;
  readonly valid: boolean;
  readonly error?: ErrorReport;
  readonly hash?: string;
  readonly published?: string;
  readonly version?: string;
  readonly netId?: string;
  readonly floodfill?: boolean;
  /** Whether it gives a host at which a new router can reach it. */
  readonly reachable?: boolean;
}

const MAIN_NETWORK = "2";

function fileName(hash: string): string {
  return `routerInfo-${hash}.dat`;
}

function verifiedSeed(bytes: Uint8Array): Required<Omit<Seed, "error">> {
  const info = decodeStructure(bytes, "routerinfo");
  verifyStructure(info, info.published);
  const hash = encodeBase64(sha256(info.identity.bytes));
  const option = (key: string): string => mappingValue(info.options, key) ?? "";
  return {
    name: fileName(hash),
    valid: true,
    hash,
    published: isoTime(info.published),
    version: option("router.version"),
    netId: option("netId"),
    floodfill: option("caps").includes("f"),
    reachable: info.addresses.some((address) => mappingValue(address.options, "host")),
  };
}

export function readSeed(entry: ZipEntry): Seed {
  const seed = attempt(() => {
    const found = verifiedSeed(collectBytes(entry.chunks(), LIMITS.smallFileBytes, "the file"));
    if (found.name === entry.name) return found;
    throw refused("name_mismatch", `the file's name is not ${found.name}`);
  });
  return seed instanceof I2pError ? { name: entry.name, valid: false, error: report(seed) } : seed;
}

/** A reseed bundle's version is the second at which it was made. */
export function summariseSeeds(seeds: readonly Seed[], version: string, at: number) {
  const valid = seeds.filter((seed) => seed.valid);
  const times = valid.map((seed) => seed.published!).sort();
  const created = /^\d{1,11}$/.test(version) ? Number(version) * 1000 : null;
  return {
    routers: seeds.length,
    valid: valid.length,
    floodfills: valid.filter((seed) => seed.floodfill).length,
    reachable: valid.filter((seed) => seed.reachable).length,
    netIds: [...new Set(valid.map((seed) => seed.netId!))].sort(),
    oldest: times[0] ?? null,
    newest: times.at(-1) ?? null,
    created: created === null ? null : isoTime(created),
    ageDays: created === null ? null : Math.round((at - created) / 8_640_000) / 10,
  };
}

/** The network that has the most routers. The main one wins a tie. */
function commonestNetwork(sizes: ReadonlyMap<string, number>): string {
  const most = Math.max(...sizes.values());
  const tied = [...sizes.keys()].filter((netId) => sizes.get(netId) === most);
  if (tied.length === 1) return tied[0];
  if (tied.includes(MAIN_NETWORK)) return MAIN_NETWORK;
  throw refused(
    "mixed_networks",
    `the network IDs ${tied.map(quote).join(", ")} have equally many RouterInfos: ` +
      "give a folder with those of one network",
  );
}

/** Zips the newest `most` of the RouterInfos that verify and can be reached, of one network. */
export function buildReseedZip(
  routerInfos: Iterable<Uint8Array>,
  most: number,
): { zip: Uint8Array; routers: number; skipped: number; netId: string; warnings: ErrorReport[] } {
  const seeds = [];
  let given = 0;
  for (const bytes of routerInfos) {
    given++;
    const seed = attempt(() => verifiedSeed(bytes));
    if (!(seed instanceof I2pError) && seed.reachable) seeds.push({ ...seed, bytes });
  }
  seeds.sort((a, b) => b.published.localeCompare(a.published));
  const newest = [...Map.groupBy(seeds, (seed) => seed.name).values()].map(([seed]) => seed);
  if (newest.length === 0 || most < 1) {
    throw refused(
      "no_routers",
      `none of the ${given} RouterInfos verifies and has a host to reach`,
    );
  }
  const networks = Map.groupBy(newest, (seed) => seed.netId);
  const netId = commonestNetwork(new Map([...networks].map(([id, all]) => [id, all.length])));
  const warnings = [...networks].filter(([id]) => id !== netId).map(([id, others]) => ({
    code: "other_network",
    message: `left out ${counted(others.length, "RouterInfo")} of network ID ${quote(id)}: ` +
      `the bundle is for ${quote(netId)}`,
  }));
  const chosen = networks.get(netId)!.slice(0, most);
  const zip = zipSync(Object.fromEntries(chosen.map((seed) => [seed.name, seed.bytes])));
  return { zip, routers: chosen.length, skipped: given - chosen.length, netId, warnings };
}
