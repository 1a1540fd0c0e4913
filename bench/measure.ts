/** What the benchmarks share. Every figure is a ratio to a baseline from the same run. */
import { createCipheriv } from "node:crypto";
import { fileURLToPath } from "node:url";
import { writeAll } from "../lib/encoding/bytes.ts";
import { encodeBase64 } from "../mod.ts";

export interface Row {
  readonly what: string;
  readonly ours: string;
  readonly baseline: string;
  readonly ratio: number;
  /** The ratio must be at most, or at least, this. A row without it is only a comparison. */
  readonly goal?: readonly ["≤" | "≥", number];
}

/** A benchmark gets a scratch folder, and says on standard error what it must skip. */
export type Benchmark = (folder: string) => Row[] | Promise<Row[]>;

export function script(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

/** Installs the command from a clone as a user does, for this run alone. */
function install(clone: string): string[] {
  const root = Deno.makeTempDirSync({ prefix: "i2pbook-bench-" });
  addEventListener("unload", () => Deno.removeSync(root, { recursive: true }));
  run([Deno.execPath(), "task", "--config", `${clone}/deno.json`, "install", root]);
  return [`${root}/bin/i2pbook`];
}

export const CLI: string[] = install(script(".."));

/** The last release, which this one must be no worse than. */
export const RELEASE = { name: "release 1.2.0", commit: "9cad7fd" };

export function installRelease(folder: string): string[] {
  run(["git", "clone", "-q", script(".."), `${folder}/release`]);
  run(["git", "-C", `${folder}/release`, "checkout", "-q", RELEASE.commit]);
  return install(`${folder}/release`);
}

/** The flags of `serve` that turn on what that release lacks. */
export const NEW_FEATURES: readonly string[] = [
  ...["--teach-router", "--i2p-only"],
  ...["--page-url", "http://book.lan", "--proxy-allow", "192.0.2.0/24"],
];

export function milliseconds(run: () => unknown): number {
  const start = performance.now();
  run();
  return performance.now() - start;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median of each measurement. They take turns, so that a busy moment hits all alike. */
export function inTurns(rounds: number, ...measures: (() => number)[]): number[] {
  const samples = Array.from({ length: rounds }, () => measures.map((measure) => measure()));
  return measures.map((_, at) => median(samples.map((sample) => sample[at])));
}

export function run([command, ...args]: readonly string[]): string {
  const { success, stdout, stderr } = new Deno.Command(command, { args }).outputSync();
  if (success) return new TextDecoder().decode(stdout);
  throw new Error(`${command} failed: ${new TextDecoder().decode(stderr)}`);
}

export function has(tool: string): boolean {
  const found = new Deno.Command("sh", { args: ["-c", `command -v ${tool}`] }).outputSync().success;
  if (!found) console.error(`skipped: the rows that need ${tool}`);
  return found;
}

/** Runs a command under GNU time, for its milliseconds and its peak of memory in MB. */
export function cost(folder: string, command: readonly string[]): { time: number; memory: number } {
  const time = milliseconds(() =>
    run(["/usr/bin/time", "-f", "%M", "-o", `${folder}/peak`, ...command])
  );
  return { time, memory: Number(Deno.readTextFileSync(`${folder}/peak`)) * 1024 / 1e6 };
}

export const seconds = (time: number): string => `${(time / 1000).toFixed(2)} s`;
export const megabytes = (size: number): string => `${size.toFixed(0)} MB`;
export const perSecond = (rate: number): string => `${Math.round(rate).toLocaleString("en")}/s`;

/** The same bytes in every run. */
function seededBytes(): (length: number) => Uint8Array {
  const stream = createCipheriv("aes-128-ctr", new Uint8Array(16), new Uint8Array(16));
  return (length) => stream.update(new Uint8Array(length));
}

const SYLLABLES = "ba ce di fo gu ha je ki lo mu na pe qi ro su ta ve wi xo yu zan mer tor lin"
  .split(" ");

/** How a list of the real network looks: in a public one of 5,221 names, 71% are DSA-SHA1. */
export const REAL_SIZE = { count: 5000, shareOfDsa: 0.71 };

/** A list in no order. By default all is of Ed25519, which costs most as each has a b33 too. */
export function hostsFile(folder: string, count: number, shareOfDsa = 0): string {
  const path = `${folder}/hosts-${count}.txt`;
  const random = seededBytes();
  using file = Deno.openSync(path, { create: true, write: true });
  for (let start = 0; start < count; start += 1000) {
    const lines = Array.from({ length: 1000 }, (_, at) => {
      const bytes = random(396);
      const word = [...bytes.subarray(391)].map((byte) => SYLLABLES[byte % SYLLABLES.length]);
      const certificate = bytes[0] < shareOfDsa * 256 ? [0, 0, 0] : [5, 0, 4, 0, 7, 0, 0];
      bytes.set(certificate, 384);
      const destination = encodeBase64(bytes.subarray(0, 384 + certificate.length));
      return `${word.join("")}${(start + at).toString(36)}.i2p=${destination}\n`;
    });
    writeAll(file, new TextEncoder().encode(lines.join("")));
  }
  return path;
}

export function removeBook(path: string): void {
  run(["rm", "-f", path, `${path}-wal`, `${path}-shm`]);
}

export interface Server extends AsyncDisposable {
  readonly url: string;
  readonly proxy?: string;
  readonly token?: string;
  readonly pid: number;
}

/** Starts a program whose first line is JSON that says where it listens. */
export async function startServer([command, ...args]: readonly string[]): Promise<Server> {
  const child = new Deno.Command(command, { args, stdout: "piped", stderr: "null" }).spawn();
  const { value } = await child.stdout.getReader().read();
  return {
    ...JSON.parse(new TextDecoder().decode(value)),
    pid: child.pid,
    async [Symbol.asyncDispose]() {
      child.kill();
      await child.status;
    },
  };
}

export function bareServer(bodySize: number): Promise<Server> {
  const deno = [Deno.execPath(), "run", "--no-config", "-A"];
  return startServer([...deno, script("bare_server.js"), String(bodySize)]);
}

/** A running program's resident size, on Linux. */
export function residentMegabytes(pid: number): { now: number; peak: number } {
  const status = run(["cat", `/proc/${pid}/status`]);
  const field = (name: string): number =>
    Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)![1]) * 1024 / 1e6;
  return { now: field("VmRSS"), peak: field("VmHWM") };
}
