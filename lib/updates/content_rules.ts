/**
 * What https://geti2p.net/spec/updates asks of each type of content. A fault for which a router
 * would refuse the file is thrown, and any other is a warning.
 */
import { fromUtf8 } from "../encoding/bytes.ts";
import { type ByteSource, type Chunks, chunksOf, collectBytes } from "../encoding/chunks.ts";
import { gunzip } from "../encoding/compression.ts";
import { decodeText } from "../encoding/text.ts";
import { attempt, type ErrorReport, I2pError, quote, refused, report } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { checkNewsContent } from "./news.ts";
import { readSeed, type Seed, summariseSeeds } from "./reseed.ts";
import { CONTENT_TYPES, FILE_TYPES, type Su3Header } from "./su3_header.ts";
import type { Trust } from "./trust.ts";
import { readZip, safePathParts, type ZipEntry } from "./zip.ts";

/** What the header says of the content. A .sud file names no signer. */
export type ContentClaims =
  & Pick<Su3Header, "version" | "fileType" | "contentType">
  & Partial<Pick<Su3Header, "signer">>;

/** What the checks find, up to the first fault that is thrown. */
export interface ContentFindings {
  warnings: ErrorReport[];
  /** The names in a zip. */
  entries?: string[];
  deleteList?: string[];
  pluginConfig?: Record<string, string>;
  reseed?: ReturnType<typeof summariseSeeds>;
  routerInfos?: Seed[];
}

const SECONDS = { form: /^\d{1,11}$/, due: "the time in seconds since 1970" };

/** The types of content that routers use. The others may be any file, of any version. */
const RULES: Record<
  string,
  { what: string; fileTypes: string[]; version?: { form: RegExp; due: string } } | undefined
> = {
  router: {
    what: "a router update",
    fileTypes: ["zip", "dmg", "exe"],
    version: { form: /^\d+(\.\d+)*(-[\w.-]+)?$/, due: "a router's, such as 2.9.0 or 2.9.0-5-rc" },
  },
  plugin: { what: "a plugin", fileTypes: ["zip"] },
  reseed: { what: "a reseed bundle", fileTypes: ["zip"], version: SECONDS },
  news: { what: "news", fileTypes: ["xml", "xml.gz"], version: SECONDS },
};

/** Reads data only for the checks that its reader makes on the way. */
function drain(chunks: Chunks): void {
  for (const _ of chunks);
}

/** The lines of a text file in a zip, without comments. */
function linesOf(entries: readonly ZipEntry[], name: string): string[] | undefined {
  const entry = entries.find((one) => one.name === name);
  if (!entry) return undefined;
  const bytes = collectBytes(entry.chunks(), LIMITS.smallFileBytes, name);
  return (decodeText(bytes) ?? fromUtf8(bytes)).split(/[\r\n]+/).map((line) => line.trim())
    .filter((line) => line !== "" && line[0] !== "#");
}

function checkPlugin(found: ContentFindings, claims: ContentClaims, entries: ZipEntry[]): void {
  const lines = linesOf(entries, "plugin.config");
  if (!lines) throw refused("bad_plugin", "the plugin has no plugin.config");
  const pairs = lines.filter((line) => line[0] !== ";" && line.includes("=")).map((line) => {
    const at = line.indexOf("=");
    return [line.slice(0, at).trim(), line.slice(at + 1).replace(/#.*/, "").trim()];
  });
  const config: Record<string, string> = found.pluginConfig = Object.fromEntries(pairs);
  for (const key of ["version", "signer"] as const) {
    if (config[key] === claims[key]) continue;
    throw refused(
      `${key}_mismatch`,
      `the ${key} is ${quote(claims[key]!)}, but plugin.config says ${quote(config[key] ?? "")}`,
    );
  }
  // The name becomes the plugin's folder.
  if (!/^[^.<>/\\][^<>/\\]*$/.test(config.name ?? "")) {
    throw refused(
      "bad_plugin",
      `plugin.config needs a name that can be a folder's, and has ${quote(config.name ?? "")}`,
    );
  }
}

function checkReseed(
  found: ContentFindings,
  entries: ZipEntry[],
  version: string,
  at: number,
): void {
  const seeds = found.routerInfos = entries.map(readSeed);
  const { netIds } = found.reseed = summariseSeeds(seeds, version, at);
  if (seeds.length === 0) throw refused("no_routers", "the reseed bundle has no RouterInfo");
  if (netIds.length > 1) {
    const message = `the reseed bundle mixes the network IDs ${netIds.map(quote).join(", ")}`;
    found.warnings.push({ code: "mixed_networks", message });
  }
  const bad = seeds.filter((seed) => !seed.valid);
  if (bad.length === 0) return;
  throw refused(
    "bad_router_info",
    `${bad.length} of ${seeds.length} RouterInfos are not valid. ` +
      `${quote(bad[0].name)}: ${bad[0].error!.message}`,
  );
}

function checkZip(
  found: ContentFindings,
  claims: ContentClaims,
  zip: ByteSource,
  at: number,
): void {
  const content = CONTENT_TYPES[claims.contentType];
  const entries = attempt(() => readZip(zip));
  if (entries instanceof I2pError) {
    // The limits are ours: a router would take an update that is past them.
    const isForgiven = !RULES[content] || content === "router" && entries.code === "too_large";
    if (!isForgiven) throw entries;
    return void found.warnings.push(report(entries));
  }
  found.entries = entries.map((entry) => entry.name);
  if (content === "plugin") checkPlugin(found, claims, entries);
  if (content === "reseed") checkReseed(found, entries, claims.version, at);
  if (content === "router") found.deleteList = linesOf(entries, "deletelist.txt");
  for (const path of [...found.entries, ...found.deleteList ?? []]) safePathParts(path);
  if (content === "router" || content === "plugin") {
    for (const entry of entries) drain(entry.chunks());
  }
  if (entries.length === 0) found.warnings.push({ code: "empty_zip", message: "the zip is empty" });
  for (const [name, same] of Map.groupBy(found.entries, (name) => name)) {
    if (same.length === 1) continue;
    found.warnings.push({ code: "duplicate_entry", message: `${quote(name)} is in the zip twice` });
  }
}

/** Checks content, before it is signed or after. Without `trust`, a blocklist is not verified. */
export function checkContent(
  content: ByteSource,
  claims: ContentClaims,
  { trust, at }: { trust?: Trust; at: number },
  found: ContentFindings = { warnings: [] },
): ContentFindings {
  const fileType: string = FILE_TYPES[claims.fileType] ?? `type ${claims.fileType}`;
  const contentType = CONTENT_TYPES[claims.contentType];
  const rule = RULES[contentType];
  if (rule && !rule.fileTypes.includes(fileType)) {
    throw refused(
      "unexpected_content",
      `${rule.what} must be ${rule.fileTypes.join(" or ")}, and this is ${fileType}`,
    );
  }
  if (content.size === 0 && contentType === "router") {
    throw refused("unexpected_content", "the router update is empty");
  }
  if (rule?.version && !rule.version.form.test(claims.version)) {
    const message = `the version of ${rule.what} is ${rule.version.due}, ` +
      `and not ${quote(claims.version)}`;
    found.warnings.push({ code: "odd_version", message });
  }
  if (contentType === "news") {
    const signers = trust ? { trust, at } : null;
    found.warnings = found.warnings.concat(checkNewsContent(content, claims.fileType, signers));
  } else if (fileType === "zip") checkZip(found, claims, content, at);
  else if (fileType.endsWith(".gz")) {
    const error = attempt(() => drain(gunzip(chunksOf(content))));
    if (error instanceof I2pError) found.warnings.push(report(error));
  } else if (!FILE_TYPES[claims.fileType]) {
    found.warnings.push({ code: "unknown_file_type", message: `the file ${fileType} is unknown` });
  }
  return found;
}
