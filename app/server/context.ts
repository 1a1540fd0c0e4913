import type { Hono } from "hono";
import type { AddressBook, AddResult, BookView } from "../../db/mod.ts";
import { isJumpLink } from "../../lib/address/jump_link.ts";
import { type ErrorReport, refused } from "../../lib/errors.ts";
import type { ResolvedRouter } from "../router/addresses.ts";
import type { Naming } from "../router/naming.ts";
import type { Access, Proof } from "./access.ts";
import type { Fields, Values } from "./fields.ts";
import type { CallOptions } from "./jobs/calls.ts";
import type { FullProbe } from "./jobs/full_probe.ts";
import type { Inquiries } from "./jobs/inquiries.ts";
import type { ScheduleState } from "./jobs/schedule.ts";
import type { Threads } from "./jobs/threads.ts";
import type { Edited } from "./jobs/writer.ts";

/** What every request shares. */
export interface Service extends Threads {
  readonly router: ResolvedRouter;
  /** Null with `--public`, which has no token. */
  readonly access: Access | null;
  /** The origin at which browsers reach the page, if that is set. */
  readonly pageUrl?: string;
  readonly fullProbe: FullProbe;
  readonly inquiries: Inquiries;
  /** Set if the browser's proxy runs: where it does, and whether a browser has come through. */
  browser?: { readonly proxy: string; readonly hasCome: boolean };
  /** The proxy's `Naming`, if the proxy runs. */
  naming?: Naming;
  /** Set with `--update-every`. */
  updates?: Readonly<ScheduleState>;
  /** Told of each failure that is not the visitor's doing. */
  readonly onFault: (message: string) => void;
}

export type Peer = Pick<Deno.ServeHandlerInfo<Deno.NetAddr>, "remoteAddr">;

/**
 * One request. Without the token it has no `book`, so a route cannot show more by mistake.
 * That book is only read: every change goes to the service's `writer`.
 */
export interface Visit {
  readonly service: Service;
  readonly view: BookView;
  readonly book: AddressBook | null;
  readonly proof: Proof;
  readonly peer: Peer;
}

export type Routes = Hono<{ Bindings: Visit }>;

export function ownBook({ book, service }: Visit): AddressBook {
  if (book) return book;
  throw service.access
    ? refused("token_needed", "this needs the token. `i2pbook open` signs a browser in")
    : refused("not_found", "there is no such page");
}

/** The thread that changes the book. Like `ownBook`, it throws unless the visitor is the owner. */
export function ownWriter(visit: Visit): Threads["writer"] {
  ownBook(visit);
  return visit.service.writer;
}

export function isFullProbe(name: string, values: Values<Fields>): boolean {
  return name === "probe" && values.all === true;
}

/** For a public name from a jump link: a warning if the router has it for another site. */
export async function rivalWarnings({ naming }: Service, name: string): Promise<ErrorReport[]> {
  const rival = await naming?.routersRival(name);
  if (!rival) return [];
  const ifTaught = naming!.teaches
    ? ". If you once added that other site yourself, i2pd has kept it: stop i2pd, and export " +
      "your book to its folder"
    : "";
  const message = `your router has ${name} for another site, ${rival}, so the link may be an ` +
    `attempt to take the name over${ifTaught}`;
  return [{ code: "router_differs", message }];
}

/** Runs one of the `OPERATIONS` on the writer thread, for the page or the API. */
export async function operate(
  visit: Visit,
  name: string,
  values: Values<Fields>,
  options?: CallOptions,
): Promise<Edited> {
  const writer = ownWriter(visit);
  const call = (given?: CallOptions) => writer.call("operate", { name, values }, given);
  if (isFullProbe(name, values)) return await visit.service.fullProbe.run(call);
  const edited = await call(options);
  if (name !== "add" || !values.path && !isJumpLink(String(values.address))) return edited;
  const added = edited.result as AddResult;
  const warnings = [...added.warnings, ...await rivalWarnings(visit.service, added.name ?? "")];
  return { ...edited, result: { ...added, warnings }, warnings };
}
