import { parseAddress } from "../../lib/address/address.ts";
import { plainB33, unpackB33 } from "../../lib/address/b33.ts";
import { includesSite, type Site, siteOf } from "../../lib/address/site.ts";
import type { Connection } from "../store/connection.ts";
import { strongestRemoval } from "../store/removals.ts";
import { type Entry, Listing } from "./listing.ts";

export function siteOfEntry({ b32, b33 }: Entry): Site {
  return { b32, plainB33: b33 && plainB33(unpackB33(b33)) };
}

/** Whether the user took that site from the name, and no book has the two together now. */
export function wasRemoved(db: Connection, name: string, address: string): boolean {
  const site = siteOf(parseAddress(address));
  const isRemoved = (["private", "router"] as const)
    .some((book) => strongestRemoval(db, name, site, book)?.signed === null);
  return isRemoved &&
    !includesSite(new Listing(db, "owner").entries([name]).map(siteOfEntry), site);
}
