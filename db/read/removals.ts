import { parseAddress } from "../../lib/address/address.ts";
import { siteOf } from "../../lib/address/site.ts";
import type { Connection } from "../store/connection.ts";
import { strongestRemoval } from "../store/removals.ts";
import { Listing } from "./listing.ts";
import { agreesWith } from "./lookup.ts";

/** Whether the user removed that site from the name, and no book has the name for that site now. */
export function wasRemoved(db: Connection, name: string, address: string): boolean {
  const site = siteOf(parseAddress(address));
  const isRemoved = (["private", "router"] as const)
    .some((book) => strongestRemoval(db, name, site, book)?.signed === null);
  return isRemoved &&
    !agreesWith(new Listing(db, "owner").entries([name]), site);
}
