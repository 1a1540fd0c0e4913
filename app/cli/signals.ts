/** Calls `stop` on Ctrl-C or SIGTERM, which then no longer end the process. */
export function onStopSignal(stop: () => void): void {
  Deno.addSignalListener("SIGINT", stop);
  if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", stop);
}
