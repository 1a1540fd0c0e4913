/** With i2p-only, Deno itself keeps a background server from every address but the ones it needs. */
import { utf8 } from "../../lib/encoding/bytes.ts";
import { portsFor, type ResolvedRouter } from "../router/addresses.ts";

export interface ServerAddresses {
  /** `HOST:PORT` of each port that the server listens on. */
  readonly own: readonly string[];
  readonly router: ResolvedRouter;
}

/** Deno's flags, in the place of --allow-all. They allow no program, and no native library. */
export function confiningFlags({ own, router }: ServerAddresses): string[] {
  const ports = [...router.ports, ...portsFor("authorize", router)];
  const all = [...own, router.httpProxy.text, ...ports.map(({ endpoint }) => endpoint.text)];
  return [
    "--no-prompt",
    "--cached-only",
    "--allow-read",
    "--allow-write",
    "--allow-env",
    "--allow-sys",
    `--allow-net=${[...new Set(all)].join(",")}`,
  ];
}

/** Whether Deno limits where this process may connect, and lets it run no program. */
export function isConfined(): boolean {
  return (["net", "run", "ffi"] as const)
    .every((name) => Deno.permissions.querySync({ name }).state !== "granted");
}

/**
 * Turns this process into another program, under the same process id. It returns only if it fails.
 * Deno cannot narrow its permissions once it runs, and has no `exec` of its own.
 */
export function replaceProcess(command: readonly string[]): void {
  try {
    const path = Deno.build.os === "darwin" ? "libSystem.dylib" : "libc.so.6";
    const libc = Deno.dlopen(path, { execv: { parameters: ["buffer", "buffer"], result: "i32" } });
    const words = command.map((word) => utf8(`${word}\0`) as Uint8Array<ArrayBuffer>);
    const pointers = words.map((word) => Deno.UnsafePointer.value(Deno.UnsafePointer.of(word)));
    libc.symbols.execv(words[0], new BigUint64Array([...pointers, 0n]));
  } catch {
    // There is no such library, or no permission to load it.
  }
}
