/** The entry of every worker thread. Its first message says what it is for. */
import type { Role } from "./threads/start.ts";

interface Start {
  readonly role: Role;
  /** Each role has its own kind. */
  readonly setup: never;
  readonly port: MessagePort;
}

const ROLES: Record<Role, () => Promise<{ run(port: MessagePort, setup: never): void }>> = {
  reader: () => import("./threads/reader.ts"),
};

globalThis.addEventListener("message", async (event) => {
  const { role, setup, port } = (event as MessageEvent<Start>).data;
  (await ROLES[role]()).run(port, setup);
});
