/** Starts a worker thread, from a clone or from a bundle. */
import { failed, messageOf } from "../../../lib/errors.ts";

/** What a thread can be started for. `app/worker.ts` has the code of each. */
export type Role = "writer" | "builder" | "finder";

/** A bundle has this code in its top folder, and the worker's entry where the source has it. */
const ENTRY = import.meta.url.endsWith(".ts") ? "../../worker.ts" : "./app/worker.js";

/** A thread needs eight files to start, and some for its code. */
const SPARE_FILES = 24;

export interface Started {
  readonly worker: Worker;
  /** The thread has the other end. */
  readonly port: MessagePort;
}

/** What a thread sends if it cannot load its code. */
export interface CannotStart {
  readonly cannotStart: string;
}

/** Deno ends the whole process if a thread that is starting cannot open a file. */
function checkSpareFiles(entry: URL): void {
  using files = new DisposableStack();
  try {
    for (let count = 0; count < SPARE_FILES; count++) files.use(Deno.openSync(entry));
  } catch (error) {
    throw failed("no_thread", `a thread cannot be started: ${messageOf(error)}`);
  }
}

export function startThread<Setup>(role: Role, setup: Setup): Started {
  const entry = new URL(ENTRY, import.meta.url);
  checkSpareFiles(entry);
  const worker = new Worker(entry, { type: "module", name: role });
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ role, setup, port: port2 }, [port2]);
  return { worker, port: port1 };
}
