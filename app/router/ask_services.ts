/** Asks the jump services for a name, all at once, and compares their answers. */
import { type AddOptions, type AddressBook, editsBetween } from "../../db/mod.ts";
import { readPastedName } from "../../lib/address/pasted.ts";
import { JUMP_SERVICES, parseJumpService, registryName } from "../../lib/address/registries.ts";
import type { SiteAddress } from "../../lib/address/site.ts";
import { encodeBase64 } from "../../lib/encoding/base64.ts";
import { asI2pError, badInput, type ErrorReport, failed, report } from "../../lib/errors.ts";
import { LIMITS } from "../../lib/limits.ts";
import { resolveRouter } from "./addresses.ts";
import { askService } from "./ask_service.ts";
import { feedProxy } from "./fetch_feed.ts";
import { RouterNames } from "./router_names.ts";
import type { UpdateFeedsOptions } from "./update_feeds.ts";

export interface AskOptions extends Pick<UpdateFeedsOptions, "proxy" | "sam" | "i2cp" | "login"> {
  /** URLs in I2P that the name is appended to. By default notbob.i2p's, reg.i2p's and stats.i2p's. */
  readonly services?: readonly string[];
  /** For each service, in milliseconds. 90 seconds by default. */
  readonly timeout?: number;
  /** Stops the asking. The services that have not answered count as failed. */
  readonly signal?: AbortSignal;
  /** Called with each answer as it comes. */
  readonly onAnswer?: (answer: ServiceAnswer) => void;
}

/** A site as a service gives it. An encrypted one has only its `b33`. */
interface GivenSite {
  readonly b32: string | null;
  readonly b33?: string;
  readonly destination?: string;
}

export interface ServiceAnswer extends GivenSite {
  readonly service: string;
  readonly result: "found" | "none" | "failed";
  /** Why it failed. */
  readonly error?: ErrorReport;
}

/** `b32` and `b33` are set only if the services agree. */
export interface AskResult extends Omit<GivenSite, "destination"> {
  readonly name: string;
  /**
   * Whether a service has found the name, and none gives another site. That does not prove it
   * right.
   */
  readonly agreed: boolean;
  /** In the services' order. */
  readonly answers: readonly ServiceAnswer[];
}

/** One site that services have given for a name. */
export interface Candidate {
  /** Its b32, or its b33. */
  readonly address: string;
  readonly services: readonly string[];
  /** The address and source with which to add the name to the book. */
  readonly toAdd: { readonly address: string } & Required<Pick<AddOptions, "source">>;
}

/** The different sites among the answers. */
export function candidatesOf(answers: readonly ServiceAnswer[]): Candidate[] {
  const found = answers.filter(({ result }) => result === "found");
  return [...Map.groupBy(found, ({ b32, b33 }) => b33 ?? b32!)].map(([address, same]) => {
    const services = same.map(({ service }) => service);
    const source = services.map((service) => registryName(service) ?? service).join(", ");
    const destination = same.find((answer) => answer.destination)?.destination;
    return { address, services, toAdd: { address: destination ?? address, source } };
  });
}

/**
 * The present or former private names that asking for `name` could give away: those within `edits`
 * typos of it, or of a parent domain (forum.i2p for www.forum.i2p). Public parents are left out.
 */
export function privateNamesNear(book: AddressBook, name: string, edits: number): string[] {
  const parents = [...name.matchAll(/\.(?!i2p$)/g)].map(({ index }) => name.slice(index + 1))
    .filter((parent) => book.publicView.entries([parent]).length === 0);
  return book.everPrivate().filter((hidden) =>
    [name, ...parents].some((one) => editsBetween(one, hidden) <= edits)
  );
}

/**
 * Normalises a name that the services are to be asked for. Throws if it gives away a private name.
 */
export function askableName(book: AddressBook, given: string): string {
  const name = readPastedName(given);
  if (privateNamesNear(book, name, 0).length === 0) return name;
  throw badInput(
    "private_name",
    `no service was asked: ${name} would tell them a name that is or was private`,
  );
}

export function servicesOf(given?: readonly string[]): readonly string[] {
  return given?.length ? [...new Set(given.map(parseJumpService))] : JUMP_SERVICES;
}

function answerOf(service: string, site: SiteAddress | null): ServiceAnswer {
  if (!site) return { service, result: "none", b32: null };
  const { b32, b33, destination } = site;
  return {
    service,
    result: "found",
    b32,
    ...b33 && { b33 },
    ...destination && { destination: encodeBase64(destination.bytes) },
  };
}

/**
 * Asks the jump services for a name, through the router's proxy, and stores nothing. Each service
 * learns the name, so one that is or was private is refused.
 */
export async function askServices(
  book: AddressBook,
  given: string,
  options: AskOptions = {},
): Promise<AskResult> {
  const [name, services] = [askableName(book, given), servicesOf(options.services)];
  const { timeout = LIMITS.jumpAnswerSeconds * 1000, signal: stop, onAnswer } = options;
  const router = resolveRouter(options);
  using routerNames = new RouterNames(router);
  const proxy = feedProxy(book, router, routerNames);
  const late = AbortSignal.timeout(timeout);
  const signal = AbortSignal.any(stop ? [late, stop] : [late]);

  const causeOf = (error: unknown): ErrorReport => {
    if (stop?.aborted) return report(failed("stopped", "it was stopped before it answered"));
    if (!late.aborted) return report(asI2pError(error));
    return report(failed("service_timeout", `it gave no answer in ${timeout / 1000} s`));
  };
  const answers = await Promise.all(services.map(async (service) => {
    const answer = await askService(service, name, proxy, signal).then(
      (site) => answerOf(service, site),
      (error): ServiceAnswer => ({ service, result: "failed", b32: null, error: causeOf(error) }),
    );
    onAnswer?.(answer);
    return answer;
  }));

  const agreed = candidatesOf(answers).length === 1;
  const { b32 = null, b33 } = agreed && answers.find(({ result }) => result === "found") || {};
  return { name, agreed, b32, ...b33 && { b33 }, answers };
}
