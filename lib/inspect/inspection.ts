/** What `inspect` takes and gives. */
import type { ErrorReport, I2pError } from "../errors.ts";
import type { Details } from "../structures/describe.ts";
import type { OtherKind } from "./other_files.ts";

/** The kinds that are verified, and that `as` can ask for. */
export const INSPECT_KINDS = [
  "destination",
  "b32",
  "b33",
  "keyfile",
  "feedline",
  "leaseset",
  "leaseset2",
  "metaleaseset",
  "encryptedleaseset",
  "routerinfo",
  "su3",
  "sud",
] as const;
export type InspectKind = typeof INSPECT_KINDS[number];

export interface InspectOptions {
  /** The time for expiry dates. */
  readonly at: number;
  /** What to read the input as. By default it is recognised. */
  readonly as?: InspectKind;
  /** These three open an encrypted LeaseSet. */
  readonly b33?: string;
  readonly secret?: string;
  readonly clientKey?: string;
}

/** What an input is, with as many of its details as could be read. */
export interface Inspection extends Details {
  /** Null if nothing shows what it is. */
  kind: InspectKind | OtherKind | null;
  /**
   * Null if it was not judged: an update file, which is for `verifyUpdate`, a file that is only
   * named, or an encrypted LeaseSet whose b33 or client key could not be read.
   */
  valid: boolean | null;
  error?: I2pError;
  warnings: ErrorReport[];
}
