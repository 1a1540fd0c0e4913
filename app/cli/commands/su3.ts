/** `su3 verify`, `su3 extract` and `su3 create`. */
import { join } from "node:path";
import { decodePastedBase64 } from "../../../lib/encoding/base64.ts";
import { type ByteSource, sourceOf } from "../../../lib/encoding/chunks.ts";
import { decodeText } from "../../../lib/encoding/text.ts";
import { attempt, badInput, I2pError, refused } from "../../../lib/errors.ts";
import { parseTime } from "../../../lib/time.ts";
import { checkContent } from "../../../lib/updates/content_rules.ts";
import { buildReseedZip } from "../../../lib/updates/reseed.ts";
import { keyFileWarnings } from "../../../lib/updates/signing_key.ts";
import { createSu3 } from "../../../lib/updates/su3.ts";
import {
  CONTENT_TYPES,
  FILE_TYPES,
  readSu3Header,
  typeNumber,
} from "../../../lib/updates/su3_header.ts";
import {
  type UpdateOptions,
  type UpdateReport,
  verifyUpdate,
} from "../../../lib/updates/update_report.ts";
import { extractUpdate } from "../../files/extract.ts";
import { fileInfo, listFolder, openUpdate, readSmallFile } from "../../files/input.ts";
import { replaceFile } from "../../files/output.ts";
import { loadTrust } from "../../files/trust_folder.ts";
import type { Output } from "../print/output.ts";
import type { Context } from "../context.ts";
import { parseCount } from "../counts.ts";
import { printVerdict } from "../print/details.ts";
import { readSecret } from "../secrets.ts";

export interface TrustFlags {
  readonly certs?: string;
  readonly publicKey?: string;
  readonly expect?: string;
  readonly at?: string;
  readonly newerThan?: string;
}

/** A DSA key in I2P's base64, or as its bare bytes. */
function readPublicKey(path: string): Uint8Array {
  const bytes = readSmallFile(path);
  const text = decodeText(bytes);
  if (text === null) return bytes;
  if (text.trim() === "") throw badInput("bad_key", `the key file ${path} is empty`);
  if (text.includes("-----BEGIN ")) {
    throw badInput(
      "bad_base64",
      `${path} is PEM, but --public-key takes I2P base64: a certificate goes in router/ of --certs`,
    );
  }
  const key = attempt(() => decodePastedBase64(text));
  if (key instanceof I2pError) throw badInput(key.code, `the key in ${path} is ${key.message}`);
  return key;
}

export function updateOptions(
  { certs, publicKey, expect, at, newerThan }: TrustFlags,
): UpdateOptions {
  if (!certs && !publicKey) {
    throw badInput(
      "needs_certificates",
      "give --certs DIR, a router's certificates folder such as /usr/share/i2pd/certificates",
    );
  }
  return {
    trust: certs ? loadTrust(certs) : undefined,
    publicKeys: publicKey ? [readPublicKey(publicKey)] : [],
    expect: expect === undefined ? undefined : typeNumber(CONTENT_TYPES, expect),
    at: at ? parseTime(at) : Date.now(),
    newerThan,
  };
}

function printReport(out: Output, file: string, report: UpdateReport): void {
  if (out.json) return printVerdict(out, file, { ...report });
  const {
    entries,
    routerInfos,
    fileType,
    contentType,
    headerLength: _,
    signatureLength: _length,
    ...rest
  } = report;
  printVerdict(out, file, {
    ...rest,
    fileType: FILE_TYPES[fileType!] ?? fileType,
    contentType: CONTENT_TYPES[contentType!] ?? contentType,
    entries: routerInfos?.map(({ name, error }) => error ? `${name}: ${error.message}` : name) ??
      entries,
  });
}

export function verify({ out }: Context, paths: string[], flags: TrustFlags): void {
  const options = updateOptions(flags);
  for (const path of paths) {
    const report = attempt(() => {
      using file = openUpdate(path);
      return verifyUpdate(file, options);
    });
    if (report instanceof I2pError) out.fail(report, { file: path, valid: false });
    else printReport(out, path, report);
  }
}

export function extract(
  { out }: Context,
  [path, given]: string[],
  flags: TrustFlags & { output?: string; raw?: boolean },
): void {
  const output = flags.output ?? given;
  if (!output) throw badInput("bad_usage", "give --output, the new folder or file for the content");
  const report = extractUpdate(path, output, { ...updateOptions(flags), raw: flags.raw });
  if (report.error) out.fail(report.error, { file: path, ...report });
  else {out.result(
      { file: path, ...report, output },
      `${path} is valid. Its content is in ${output}`,
    );}
  for (const warning of report.warnings) out.warn(warning);
}

interface CreateFlags {
  readonly key: string;
  readonly signer: string;
  readonly output: string;
  readonly contentType?: string;
  readonly fileType?: string;
  readonly version?: string;
  readonly count?: string;
  readonly passphraseFile?: string;
  readonly askPassphrase?: boolean;
}

/** A netDb has its files at its top, or one folder down. */
function* routerInfoFiles(folder: string, depth = 0): Iterable<Uint8Array> {
  for (const { name, isDirectory } of listFolder(folder)) {
    if (isDirectory && depth === 0) yield* routerInfoFiles(join(folder, name), 1);
    if (isDirectory || !/^routerInfo-.*\.dat$/.test(name)) continue;
    // A running router deletes files as it pleases.
    const bytes = attempt(() => readSmallFile(join(folder, name)));
    if (!(bytes instanceof I2pError)) yield bytes;
  }
}

export function create({ out }: Context, [path]: string[], flags: CreateFlags): void {
  const isNetDb = fileInfo(path)?.isDirectory ?? false;
  const content = flags.contentType ?? (isNetDb ? "reseed" : undefined);
  const kind = flags.fileType ??
    (isNetDb ? "zip" : FILE_TYPES.find((type) => path.toLowerCase().endsWith(`.${type}`)));
  if (content === undefined) {
    throw badInput("bad_usage", `give --content-type: ${CONTENT_TYPES.join(", ")}`);
  }
  if (kind === undefined) throw badInput("bad_usage", `give --file-type: ${FILE_TYPES.join(", ")}`);
  const contentType = typeNumber(CONTENT_TYPES, content);
  if (isNetDb && CONTENT_TYPES[contentType] !== "reseed") {
    throw badInput(
      "bad_usage",
      `${path} is a folder, of which only a reseed bundle is made: zip it`,
    );
  }
  if (!flags.version && ["router", "plugin"].includes(CONTENT_TYPES[contentType])) {
    throw badInput("bad_usage", "give --version: a router update or a plugin has one of its own");
  }
  const signing = {
    key: readSmallFile(flags.key),
    passphrase: readSecret("passphrase", undefined, flags.passphraseFile, flags.askPassphrase),
    signer: flags.signer,
    version: flags.version ?? String(Math.floor(Date.now() / 1000)),
    fileType: typeNumber(FILE_TYPES, kind),
    contentType,
  };
  const bundle = isNetDb
    ? buildReseedZip(routerInfoFiles(path), parseCount(flags.count ?? "100", "--count"))
    : null;
  using file = bundle ? null : openUpdate(path);
  const source: ByteSource = file ?? sourceOf(bundle!.zip);
  const findings = checkContent(source, signing, { at: Date.now() });
  const mixed = findings.warnings.find(({ code }) => code === "mixed_networks");
  if (mixed) throw refused(mixed.code, mixed.message);
  const warnings = [
    ...keyFileWarnings(signing.key, flags.signer),
    ...bundle?.warnings ?? [],
    ...findings.warnings,
  ];
  const header = replaceFile(flags.output, "open", (write) => {
    let first;
    for (const chunk of createSu3(source, signing)) {
      first ??= chunk;
      write(chunk);
    }
    return readSu3Header(first!);
  });
  const result = {
    output: flags.output,
    ...header,
    routers: bundle?.routers,
    skipped: bundle?.skipped,
    netId: bundle?.netId,
    warnings,
  };
  out.result(
    result,
    `Signed ${bundle ? `${bundle.routers} RouterInfos` : path} as ${flags.output}`,
  );
  for (const warning of warnings) out.warn(warning);
}
