/** Giving memory back. Left alone, V8 lets tens of megabytes of dead lists lie on each thread. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** Garbage is collected once memory has grown by so many bytes. A collection takes some 10 ms. */
const WORTHWHILE = 2 * 1024 * 1024;

let collect: (() => void) | undefined;
let inUseAfterLast = bytesInUse();

function bytesInUse(): number {
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external;
}

/** Collects this thread's garbage, if it may have much. */
export function tidyMemory(): void {
  if (bytesInUse() < inUseAfterLast + WORTHWHILE) return;
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc");
  }
  collect!();
  inUseAfterLast = bytesInUse();
}
