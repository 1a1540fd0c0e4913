/** Verifies an update file, and then what the specification asks of its content. */
import { type ByteSource, chunksOf, fleetingChunksOf, sliceSource } from "../encoding/chunks.ts";
import { attempt, badInput, I2pError, quote, refused } from "../errors.ts";
import { checkContent, type ContentClaims, type ContentFindings } from "./content_rules.ts";
import { type SudOptions, verifySu3, verifySud } from "./su3.ts";
import {
  headerWarnings,
  isSud,
  MAX_HEADER_BYTES,
  readSu3Header,
  readSudHeader,
  type Su3Header,
} from "./su3_header.ts";
import { Trust } from "./trust.ts";
import { compareVersions } from "./version.ts";
import { zipComment } from "./zip.ts";

export interface UpdateOptions extends SudOptions {
  /** The file's version must be higher than this one. */
  readonly newerThan?: string;
}

/** What is known of an update file. Nothing of its content is read unless its signature holds. */
export interface UpdateReport extends Partial<Su3Header>, ContentFindings {
  kind: "su3" | "sud";
  valid: boolean;
  /** True also when the file is invalid for its content alone. */
  signatureValid: boolean;
  error?: I2pError;
  contentSha256?: string;
}

/** From this version on, a .sud repeats its version as the comment of its zip. */
const FIRST_WITH_COMMENT = "0.8.8";

function check(result: UpdateReport, file: ByteSource, options: UpdateOptions): void {
  const head = file.read(0, MAX_HEADER_BYTES);
  if (result.kind === "sud") {
    const { version } = readSudHeader(head);
    Object.assign(result, { sigType: 0, version, fileType: 0, contentType: 1 });
    Object.assign(result, verifySud(file, options));
  } else {
    Object.assign(result, readSu3Header(head));
    const trust = options.trust ?? new Trust([]);
    const chunks = options.onContent ? chunksOf(file) : fleetingChunksOf(file);
    Object.assign(result, verifySu3(chunks, { ...options, trust }));
  }
  result.signatureValid = true;
  const { newerThan } = options;
  if (newerThan !== undefined && compareVersions(result.version!, newerThan) <= 0) {
    throw refused(
      "not_newer",
      `version ${quote(result.version!)} is not newer than ${quote(newerThan)}`,
    );
  }
  const content = sliceSource(file, result.headerLength!, result.contentLength!);
  if (result.kind === "su3") result.warnings.push(...headerWarnings(head));
  else if (compareVersions(result.version!, FIRST_WITH_COMMENT) >= 0 && !zipComment(content)) {
    const message = "the zip lacks the comment that repeats its version";
    result.warnings.push({ code: "no_zip_comment", message });
  }
  checkContent(content, result as ContentClaims, options, result);
}

/** Checks an SU3, .sud or .su2 file as far as it can be checked. It throws only for bad options. */
export function verifyUpdate(file: ByteSource, options: UpdateOptions): UpdateReport {
  if (options.newerThan !== undefined && !/\d/.test(options.newerThan)) {
    throw badInput("bad_usage", `${quote(options.newerThan)} is not a version`);
  }
  const kind = isSud(file.read(0, MAX_HEADER_BYTES)) ? "sud" : "su3";
  const result: UpdateReport = { kind, valid: false, signatureValid: false, warnings: [] };
  const error = attempt(() => check(result, file, options));
  return error instanceof I2pError ? { ...result, error } : { ...result, valid: true };
}
