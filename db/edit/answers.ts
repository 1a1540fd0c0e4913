/** What a router's answers add to the book. */
import type { Address } from "../../lib/address/address.ts";
import { type Credentials, NO_CREDENTIALS } from "../../lib/address/credentials.ts";
import { parseQuery } from "../../lib/address/query.ts";
import { siteOfDestination } from "../../lib/address/site.ts";
import { badInput, failed } from "../../lib/errors.ts";
import { standsFor } from "../../lib/formats/entry_fields.ts";
import type { Destination } from "../../lib/structures/destination.ts";
import { findMapping, saveMapping } from "../store/mappings.ts";
import type { Step } from "../store/step.ts";
import { addTarget, keepAddress, learnDestination, targetsOf } from "../store/targets.ts";

/** The destination that a router returned for `asked`, which is a name, a b32 or a b33. */
export interface RouterAnswer {
  readonly asked: string;
  readonly destination: Destination;
  /**
   * The secret and client key that the router needed for the lookup. They are stored with the
   * answer.
   */
  readonly credentials?: Credentials;
}

/** Throws unless the destination is one that the b32 or b33 stands for. */
export function checkAnswer(address: Address, destination: Destination, at?: string): void {
  if (standsFor(address, destination)) return;
  const what = address.kind === "b33" ? "key" : "hash";
  throw failed(
    "wrong_answer",
    `the router${at ? ` at ${at}` : ""} answered with a destination that has another ${what}`,
  );
}

export function storeAnswer(step: Step, answer: RouterAnswer): void {
  const { destination, credentials = NO_CREDENTIALS } = answer;
  const asked = parseQuery(answer.asked);
  const site = siteOfDestination(destination);
  if (asked.kind === "bytes") throw badInput("bad_usage", "give the hash as a b32 address");
  if (asked.kind === "name") {
    // The name goes into the private book, as the router may have found it among its own private
    // names.
    if (targetsOf(step, asked.name).length > 0) return;
    return addTarget(step, site, { name: asked.name, book: "private" });
  }
  checkAnswer(asked, destination);
  if (asked.kind === "b33") {
    return void saveMapping(step, { b33: asked.b33, ...credentials, destination }, "given");
  }
  // Anyone who has a b32 can ask for its destination, unless the site is an encrypted one.
  learnDestination(step, site, findMapping(step.db, site.plainB33) ? "private" : "public");
  keepAddress(step, site, "anyone");
}
