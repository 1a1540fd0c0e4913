/** What a router's answers add to the book. */
import type { Address } from "../../lib/address/address.ts";
import type { Credentials } from "../../lib/address/credentials.ts";
import { parseQuery } from "../../lib/address/query.ts";
import { badInput, failed } from "../../lib/errors.ts";
import { standsFor } from "../../lib/formats/entry_fields.ts";
import type { Destination } from "../../lib/structures/destination.ts";
import type { Connection } from "../store/connection.ts";
import { findSite, NO_CREDENTIALS, saveSite } from "../store/mappings.ts";
import { pointTo } from "../../lib/address/site.ts";
import { PRIVATE } from "../store/migrations.ts";
import type { Step } from "../store/step.ts";
import { addTarget, keepAddress, targetsOf } from "../store/targets.ts";

/** What a router said. `asked` is a name, a b32 or a b33. */
export interface RouterAnswer {
  readonly asked: string;
  readonly destination: Destination;
  /** What was needed to get the answer, to be kept with it. */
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
  const pointer = pointTo(destination);
  if (asked.kind === "bytes") throw badInput("bad_usage", "give the hash as a b32 address");
  if (asked.kind === "name") {
    // The answer may come from the router's own private names.
    if (targetsOf(step, asked.name).length > 0) return;
    return addTarget(step, pointer, { name: asked.name, book: PRIVATE });
  }
  checkAnswer(asked, destination);
  if (asked.kind === "b33") saveSite(step, { b33: asked.b33, ...credentials, destination }, true);
  // Anyone who has a b32 can ask for its destination, unless the site is an encrypted one.
  else keepAddress(step, pointer, findSite(step.db, pointer.plainB33) === null);
}

/** The b32 and b33 addresses whose destination is missing or unproven. */
export function incompleteAddresses(db: Connection): string[] {
  return db.column(
    `SELECT coalesce(m.b33, t.b33, alias)
     FROM targets t LEFT JOIN mappings m ON m.plain_b33 = alias AND m.died IS NULL
     WHERE alias IS NOT NULL AND t.died IS NULL AND coalesce(t.destination, m.destination) IS NULL
     GROUP BY alias`,
  );
}
