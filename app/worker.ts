/** The entry of every worker thread. Its first message says what it is for. */
import { messageOf } from "../lib/errors.ts";
import type { CannotStart, Role } from "./server/jobs/start.ts";

interface Start {
  readonly role: Role;
  /** Each role has its own kind. */
  readonly setup: never;
  readonly port: MessagePort;
}

const ROLES: Record<Role, () => Promise<{ run(port: MessagePort, setup: never): void }>> = {
  writer: () => import("./server/jobs/writer.ts"),
  builder: () => import("./server/jobs/reader.ts"),
  finder: () => import("./server/jobs/finder.ts"),
};

globalThis.addEventListener("message", async (event) => {
  const { role, setup, port } = (event as MessageEvent<Start>).data;
  try {
    (await ROLES[role]()).run(port, setup);
  } catch (error) {
    // Left uncaught, it would be printed with its stack.
    const notice: CannotStart = { cannotStart: messageOf(error) };
    port.postMessage(notice);
  }
});
