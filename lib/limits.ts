import { badInput, type I2pError } from "./errors.ts";

const KIB = 1024;
const MIB = 1024 * KIB;
const GIB = 1024 * MIB;

/** Every bound on input. docs/limits.md explains them, and a test holds the two together. */
export const LIMITS = {
  lineBytes: 128 * KIB,
  listBytes: 2 * GIB,
  listLines: 5_000_000,
  gzipRatio: 100,
  gzipFreeBytes: 16 * MIB,
  blockfileBytes: 256 * MIB,
  jsonDocumentBytes: 64 * MIB,
  jsonValues: 4_000_000,
  jsonDepth: 16,
  feedBytes: 128 * MIB,
  junkLines: 10_000,
  redirects: 5,
  jumpAnswerBytes: 256 * KIB,
  jumpAnswerSeconds: 90,
  problems: 1000,
  targets: 8,
  matches: 100,
  removeAlls: 16,
  noteChars: 10_000,
  secretBytes: 255,
  smallFileBytes: MIB,
  certificateDepth: 4,
  routerReplyBytes: 128 * KIB,
  urlBytes: 8 * KIB,
  bodyBytes: 256 * KIB,
  uploadBytes: 64 * MIB,
  searchWords: 32,
  pageRows: 500,
  visitors: 10_000,
  wrongTokens: 10,
  waitingReads: 64,
  proxyHeadBytes: 64 * KIB,
  proxyHeadSeconds: 60,
  proxyIdleSeconds: 600,
  proxyConnections: 256,
  zipEntries: 20_000,
  zipUnpackedBytes: GIB,
  zipDirectoryBytes: 16 * MIB,
  xmlBytes: 8 * MIB,
  xmlDepth: 64,
} as const;

export function formatBytes(bytes: number): string {
  for (const [size, unit] of [[GIB, "GiB"], [MIB, "MiB"], [KIB, "KiB"]] as const) {
    if (bytes >= size) return `${Number((bytes / size).toFixed(1))} ${unit}`;
  }
  return `${bytes} bytes`;
}

export function tooLarge(what: string, limit: number): I2pError {
  return badInput("too_large", `${what} is larger than the limit of ${formatBytes(limit)}`);
}
