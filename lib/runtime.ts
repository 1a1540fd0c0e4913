import type * as NodeCrypto from "node:crypto";
import type * as NodeUrl from "node:url";
import type * as NodeZlib from "node:zlib";

// Importing any of these starts Deno's whole Node layer, which takes as long
// as Deno's own start. A lookup by name needs none, so they load on first use.
function lazy<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => loaded ??= globalThis.process.getBuiltinModule(name) as T;
}

export const nodeCrypto: () => typeof NodeCrypto = lazy("node:crypto");
export const nodeUrl: () => typeof NodeUrl = lazy("node:url");
export const nodeZlib: () => typeof NodeZlib = lazy("node:zlib");
