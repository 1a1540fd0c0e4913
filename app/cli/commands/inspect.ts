import { decodeB33 } from "../../../lib/address/b33.ts";
import { parseCredentials } from "../../../lib/address/credentials.ts";
import { counted, decodeText } from "../../../lib/encoding/text.ts";
import { I2pError, reworded } from "../../../lib/errors.ts";
import { isSignedLine } from "../../../lib/formats/feed_line.ts";
import type { Tunnel } from "../../../lib/formats/tunnels.ts";
import {
  inspect as explain,
  INSPECT_KINDS,
  type Inspection,
  type InspectKind,
  inspectLargeFile,
  type InspectOptions,
} from "../../../lib/inspect.ts";
import { isZip } from "../../../lib/inspect/other_files.ts";
import { contentLines, isFeedLine } from "../../../lib/inspect/text_files.ts";
import { LIMITS, tooLarge } from "../../../lib/limits.ts";
import { isSu3, isSud, MAX_HEADER_BYTES } from "../../../lib/updates/su3_header.ts";
import { withReadingCommand } from "../../advice.ts";
import { namesFile, openUpdate } from "../../files/input.ts";
import { withAddresses } from "../../files/tunnel_keys.ts";
import { command } from "../command.ts";
import { AT, CERTS, CREDENTIAL_FLAGS, PUBLIC_KEY } from "../flags.ts";
import { printVerdict } from "../print/details.ts";
import type { Output } from "../print/output.ts";
import { readCredentials } from "../secrets.ts";
import type { TrustFlags } from "../trust.ts";

/**
 * Whether the file is an SU3 or a .sud. A plain zip can pass for a .sud, if its second entry
 * happens to start where a .sud's zip would.
 */
function isUpdate(head: Uint8Array): boolean {
  return isSu3(head) || isSud(head) && !isZip(head);
}

async function inspectFile(
  out: Output,
  path: string,
  options: InspectOptions,
  flags: TrustFlags & { as?: InspectKind },
): Promise<Inspection[]> {
  using file = openUpdate(path);
  const head = file.read(0, MAX_HEADER_BYTES);
  if (flags.as ? flags.as === "su3" || flags.as === "sud" : isUpdate(head)) {
    if (!flags.certs && !flags.publicKey) return [explain(head, options)];
    const { updateOptions } = await import("../trust.ts");
    const { verifyUpdate } = await import("../../../lib/updates/update_report.ts");
    return [{ ...verifyUpdate(file, updateOptions(flags)) }];
  }
  if (file.size > LIMITS.smallFileBytes) {
    if (flags.as) throw tooLarge(path, LIMITS.smallFileBytes);
    return [inspectLargeFile(file, options.at)];
  }
  const bytes = file.read(0, file.size);
  const text = decodeText(bytes) ?? "";
  const signed = text.split(/[\r\n]+/).filter(isSignedLine);
  const isFeed = flags.as === "feedline" ? signed.length > 0 : signed.some(isFeedLine);
  if (!isFeed) {
    const result = explain(bytes, options);
    if (result.kind !== "tunnels") return [result];
    const { tunnels, warnings } = withAddresses(result.tunnels as Tunnel[], path);
    return [{ ...result, tunnels, warnings: [...result.warnings, ...warnings] }];
  }
  if (contentLines(text).length > signed.length) {
    const checked = counted(signed.length, "signed line");
    out.note(
      `${path} is a list. This checks its ${checked}; \`i2pbook import FILE\` reads it all.`,
    );
  }
  return signed.map((line) => explain(line, options));
}

function namingFile(error: I2pError, file: string | undefined): I2pError {
  return file ? reworded(error, `${file}: ${error.message}`) : error;
}

const inspect = command({
  usage: "inspect <input...>",
  summary: "explain and verify an address, a signed line or a file",
  flags: {
    as: {
      takes: "kind",
      help: "what the input is, if it is not to be recognised",
      choices: INSPECT_KINDS,
    },
    at: AT,
    b33: { takes: "b33", help: "the b33 that opens an encrypted LeaseSet" },
    ...CREDENTIAL_FLAGS,
    certs: CERTS,
    publicKey: PUBLIC_KEY,
  },
  examples: [
    "inspect DESTINATION",
    "inspect router.info",
    "inspect ~/.i2pd/tunnels.conf",
    "inspect leaseset.bin --b33 B33 --ask-secret",
  ],
  async run({ out }, inputs, flags) {
    const at = flags.at ?? Date.now();
    const options = { at, as: flags.as, b33: flags.b33, ...readCredentials(flags, out) };
    // Bad credentials or a bad --b33 are a usage error. Unchecked, they would be reported as a
    // fault of the LeaseSet.
    parseCredentials(options);
    if (flags.b33) decodeB33(flags.b33.trim());

    for (const input of inputs) {
      const file = namesFile(input) ? input : undefined;
      try {
        const results = file
          ? await inspectFile(out, file, options, flags)
          : [explain(input, options)];
        for (const result of results) {
          if (result.kind === null) out.fail(namingFile(result.error!, file), { file, ...result });
          else printVerdict(out, file, withReadingCommand(result));
        }
      } catch (error) {
        if (!(error instanceof I2pError)) throw error;
        out.fail(error, { file, kind: null, valid: false });
      }
    }
  },
});

export default [inspect];
