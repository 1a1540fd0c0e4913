/** Verifies an update file, and then what the specification asks of its content. */
import { type ByteSource, chunksOf, collectBytes, sliceSource } from "../encoding/chunks.ts";
import { fromUtf8 } from "../encoding/bytes.ts";
import { decodeText } from "../encoding/text.ts";
import {
  attempt,
  badInput,
  type ErrorReport,
  I2pError,
  quote,
  refused,
  report,
} from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { readSeed, type Seed, summariseSeeds } from "./reseed.ts";
import { type SudOptions, verifySu3, verifySud } from "./su3.ts";
import {
  CONTENT_TYPES,
  FILE_TYPES,
  isSud,
  MAX_HEADER_BYTES,
  readSu3Header,
  readSudHeader,
  type Su3Header,
} from "./su3_header.ts";
import { Trust } from "./trust.ts";
import { compareVersions } from "./version.ts";
import { readZip, safePathParts, type ZipEntry } from "./zip.ts";

export interface UpdateOptions extends SudOptions {
  /** The file's version must be higher than this one. */
  readonly newerThan?: string;
}

/** What is known of an update file. Nothing of its content is read unless its signature holds. */
export interface UpdateReport extends Partial<Su3Header> {
  kind: "su3" | "sud";
  valid: boolean;
  /** True also when the file is invalid for its content alone. */
  signatureValid: boolean;
  error?: I2pError;
  warnings: ErrorReport[];
  contentSha256?: string;
  /** The names in a zip. */
  entries?: string[];
  deleteList?: string[];
  pluginConfig?: Record<string, string>;
  reseed?: ReturnType<typeof summariseSeeds>;
  routerInfos?: Seed[];
}

/** The lines of a text file in a zip, without comments. */
function linesOf(entries: readonly ZipEntry[], name: string): string[] | undefined {
  const entry = entries.find((one) => one.name === name);
  if (!entry) return undefined;
  const bytes = collectBytes(entry.chunks(), LIMITS.smallFileBytes, name);
  return (decodeText(bytes) ?? fromUtf8(bytes)).split(/[\r\n]+/).map((line) => line.trim())
    .filter((line) => line !== "" && line[0] !== "#");
}

function checkPlugin(result: UpdateReport, entries: readonly ZipEntry[]): void {
  const lines = linesOf(entries, "plugin.config");
  if (!lines) throw refused("bad_plugin", "the plugin has no plugin.config");
  const pairs = lines.filter((line) => line[0] !== ";" && line.includes("=")).map((line) => {
    const at = line.indexOf("=");
    return [line.slice(0, at).trim(), line.slice(at + 1).replace(/#.*/, "").trim()];
  });
  const config: Record<string, string> = result.pluginConfig = Object.fromEntries(pairs);
  for (const key of ["version", "signer"] as const) {
    if (config[key] === result[key]) continue;
    throw refused(
      `${key}_mismatch`,
      `the ${key} is ${quote(result[key]!)}, but plugin.config says ${quote(config[key] ?? "")}`,
    );
  }
}

function checkReseed(result: UpdateReport, entries: readonly ZipEntry[], at: number): void {
  const seeds = result.routerInfos = entries.map(readSeed);
  result.reseed = summariseSeeds(seeds, result.version!, at);
  const bad = seeds.filter((seed) => !seed.valid);
  if (bad.length === 0) return;
  throw refused(
    "bad_router_info",
    `${bad.length} of ${seeds.length} RouterInfos are not valid. ` +
      `${quote(bad[0].name)}: ${bad[0].error!.message}`,
  );
}

function checkZip(result: UpdateReport, zip: ByteSource, at: number): void {
  const content = CONTENT_TYPES[result.contentType!];
  const entries = attempt(() => readZip(zip));
  if (entries instanceof I2pError) {
    if (content === "plugin" || content === "reseed") throw entries;
    // No rule of these types needs a file to be there, so their signature is all there is to check.
    return void result.warnings.push(report(entries));
  }
  result.entries = entries.map((entry) => entry.name);
  if (content === "plugin") checkPlugin(result, entries);
  if (content === "reseed") checkReseed(result, entries, at);
  if (content === "router") result.deleteList = linesOf(entries, "deletelist.txt");
  for (const path of [...result.entries, ...result.deleteList ?? []]) safePathParts(path);
}

function check(result: UpdateReport, file: ByteSource, options: UpdateOptions): void {
  const head = file.read(0, MAX_HEADER_BYTES);
  if (result.kind === "sud") {
    const { version } = readSudHeader(head);
    Object.assign(result, { sigType: 0, version, fileType: 0, contentType: 1 });
    Object.assign(result, verifySud(file, options));
  } else {
    Object.assign(result, readSu3Header(head));
    const trust = options.trust ?? new Trust([]);
    Object.assign(result, verifySu3(chunksOf(file), { ...options, trust }));
  }
  result.signatureValid = true;
  const { newerThan } = options;
  if (newerThan !== undefined && compareVersions(result.version!, newerThan) <= 0) {
    throw refused(
      "not_newer",
      `version ${quote(result.version!)} is not newer than ${quote(newerThan)}`,
    );
  }
  if (FILE_TYPES[result.fileType!] === "zip") {
    checkZip(result, sliceSource(file, result.headerLength!, result.contentLength!), options.at);
  } else if (["plugin", "reseed"].includes(CONTENT_TYPES[result.contentType!])) {
    throw refused("unexpected_content", "a plugin or a reseed bundle must be a zip");
  }
}

/** Checks an SU3, .sud or .su2 file as far as it can be checked. It throws only for bad options. */
export function verifyUpdate(file: ByteSource, options: UpdateOptions): UpdateReport {
  if (options.newerThan !== undefined && !/\d/.test(options.newerThan)) {
    throw badInput("bad_usage", `${quote(options.newerThan)} is not a version`);
  }
  const kind = isSud(file.read(0, MAX_HEADER_BYTES)) ? "sud" : "su3";
  const result: UpdateReport = { kind, valid: false, signatureValid: false, warnings: [] };
  const error = attempt(() => check(result, file, options));
  return error instanceof I2pError ? { ...result, error } : { ...result, valid: true };
}
