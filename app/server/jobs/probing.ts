/** The server's probes. */
import type { AddressBook } from "../../../db/mod.ts";
import { refused } from "../../../lib/errors.ts";
import { type ProbeOptions, type ProbeReport, probeSites } from "../../router/probe.ts";

let isProbingAll = false;

/** Throws the router's failure. Two probes of all sites at once would double the pace. */
export async function probeInTurn(book: AddressBook, options: ProbeOptions): Promise<ProbeReport> {
  const isAll = options.names === undefined;
  if (isAll && isProbingAll) throw refused("probe_running", "all sites are being checked already");
  if (isAll) isProbingAll = true;
  try {
    const report = await probeSites(book, options);
    if (report.error) throw report.error;
    return report;
  } finally {
    if (isAll) isProbingAll = false;
  }
}
