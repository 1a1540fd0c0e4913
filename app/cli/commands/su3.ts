/** `su3`, with its `verify`, `extract` and `create`. */
import { join } from "node:path";
import { type ByteSource, sourceOf } from "../../../lib/encoding/chunks.ts";
import { attempt, badInput, I2pError, refused } from "../../../lib/errors.ts";
import { checkContent } from "../../../lib/updates/content_rules.ts";
import { buildReseedZip } from "../../../lib/updates/reseed.ts";
import { keyFileWarnings } from "../../../lib/updates/signing_key.ts";
import { createSu3 } from "../../../lib/updates/su3_create.ts";
import {
  CONTENT_TYPES,
  FILE_TYPES,
  readSu3Header,
  typeNumber,
} from "../../../lib/updates/su3_header.ts";
import { type UpdateReport, verifyUpdate } from "../../../lib/updates/update_report.ts";
import { extractUpdate } from "../../files/extract.ts";
import { fileInfo, listFolder, openUpdate, readSmallFile } from "../../files/input.ts";
import { replaceFile } from "../../files/output.ts";
import { command } from "../command.ts";
import { parseCount } from "../flags.ts";
import { printVerdict } from "../print/details.ts";
import type { Output } from "../print/output.ts";
import { readSecret } from "../secrets.ts";
import { finishingFirst } from "../signals.ts";
import { CONTENT, TRUST_FLAGS, updateOptions } from "../trust.ts";
import { news } from "./su3_news.ts";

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

const verify = command({
  usage: "verify <file...>",
  summary: "check the signature, the signer and the content",
  flags: TRUST_FLAGS,
  examples: ["su3 verify i2pseeds.su3 --certs /usr/share/i2pd/certificates --expect reseed"],
  run({ out }, paths, flags) {
    const options = updateOptions(flags);
    for (const path of paths) {
      const report = attempt(() => {
        using file = openUpdate(path);
        return verifyUpdate(file, options);
      });
      if (report instanceof I2pError) out.fail(report, { file: path, valid: false });
      else printReport(out, path, report);
    }
  },
});

const extract = command({
  usage: "extract <file> [target]",
  summary: "release the content, if the file verifies",
  flags: {
    output: {
      takes: "path",
      short: "o",
      help: "the target: a new folder for a zip, else a new file",
    },
    raw: { help: "write a zip as it is, without unpacking it" },
    ...TRUST_FLAGS,
  },
  examples: ["su3 extract plugin.su3 --certs certificates --output plugin"],
  async run({ out }, [path, given], flags) {
    const output = flags.output ?? given;
    if (!output) {
      throw badInput("bad_usage", "give --output, the new folder or file for the content");
    }
    const release = () => extractUpdate(path, output, { ...updateOptions(flags), raw: flags.raw });
    // Ctrl-C is put off only if the input is a plain file. A pipe might never end.
    const report = fileInfo(path)?.isFile ? await finishingFirst(out, output, release) : release();
    if (report.error) out.fail(report.error, { file: path, ...report });
    else {out.result(
        { file: path, ...report, output },
        `${path} is valid. Its content is in ${output}`,
      );}
    for (const warning of report.warnings) out.warn(warning);
  },
});

/** The RouterInfo files of a netDb folder, which are at its top or one folder down. */
function* routerInfoFiles(folder: string, depth = 0): Iterable<Uint8Array> {
  for (const { name, isDirectory } of listFolder(folder)) {
    if (isDirectory && depth === 0) yield* routerInfoFiles(join(folder, name), 1);
    if (isDirectory || !/^routerInfo-.*\.dat$/.test(name)) continue;
    // A running router may have deleted the file since the folder was listed.
    const bytes = attempt(() => readSmallFile(join(folder, name)));
    if (!(bytes instanceof I2pError)) yield bytes;
  }
}

const create = command({
  usage: "create <path>",
  summary: "sign a file, or make a reseed bundle of a netDb folder",
  flags: {
    key: { takes: "path", help: "the private key, in PEM or DER", required: true },
    signer: { takes: "id", help: "the CN of the key's certificate", required: true },
    output: { takes: "path", short: "o", help: "the file to write", required: true },
    contentType: { takes: "type", help: CONTENT },
    fileType: {
      takes: "type",
      help: "zip, xml, html, xml.gz, txt.gz, dmg or exe (default by the name)",
    },
    version: { takes: "text", help: "the version (default the time in seconds)" },
    count: {
      takes: "number",
      parse: parseCount,
      help: "the most RouterInfos in a bundle, newest first (default 100)",
    },
    passphraseFile: { takes: "path", help: "the key's passphrase, from a file" },
    askPassphrase: { help: "the same, from a prompt" },
  },
  examples: [
    "su3 create ~/.i2pd/netDb --key key.pem --signer me@mail.i2p -o i2pseeds.su3",
    "su3 create hosts.txt.gz --content-type addressbook --key key.pem --signer me@mail.i2p -o hosts.su3",
  ],
  run({ out }, [path], flags) {
    const isNetDb = fileInfo(path)?.isDirectory ?? false;
    const content = flags.contentType ?? (isNetDb ? "reseed" : undefined);
    const kind = flags.fileType ??
      (isNetDb ? "zip" : FILE_TYPES.find((type) => path.toLowerCase().endsWith(`.${type}`)));
    if (content === undefined) {
      throw badInput("bad_usage", `give --content-type: ${CONTENT_TYPES.join(", ")}`);
    }
    if (kind === undefined) {
      throw badInput("bad_usage", `give --file-type: ${FILE_TYPES.join(", ")}`);
    }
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
    const bundle = isNetDb ? buildReseedZip(routerInfoFiles(path), flags.count ?? 100) : null;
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
  },
});

export default [command({
  usage: "su3",
  summary: "verify, unpack and make signed update files",
  commands: [verify, extract, create, news],
})];
