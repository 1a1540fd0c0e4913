import { decodeText } from "../../lib/encoding/text.ts";
import { I2pError } from "../../lib/errors.ts";
import { isSignedLine } from "../../lib/formats/feed_line.ts";
import {
  inspect as explain,
  type Inspection,
  type InspectKind,
  type InspectOptions,
} from "../../lib/inspect.ts";
import { LIMITS, tooLarge } from "../../lib/limits.ts";
import { parseTime } from "../../lib/time.ts";
import { isSu3, isSud, MAX_HEADER_BYTES } from "../../lib/updates/su3_header.ts";
import { namesFile, openUpdate } from "../files/input.ts";
import type { Context, CredentialFlags } from "./context.ts";
import { printVerdict } from "./details.ts";
import { readCredentials } from "./secrets.ts";
import type { TrustFlags } from "./su3.ts";

interface InspectFlags extends CredentialFlags, TrustFlags {
  readonly as?: InspectKind;
  readonly b33?: string;
}

async function inspectFile(
  path: string,
  options: InspectOptions,
  flags: InspectFlags,
): Promise<Inspection[]> {
  using file = openUpdate(path);
  const head = file.read(0, MAX_HEADER_BYTES);
  if (flags.as ? flags.as === "su3" || flags.as === "sud" : isSu3(head) || isSud(head)) {
    if (!flags.certs && !flags.publicKey) return [explain(head, options)];
    const { updateOptions } = await import("./su3.ts");
    const { verifyUpdate } = await import("../../lib/updates/update_report.ts");
    return [{ ...verifyUpdate(file, updateOptions(flags)) }];
  }
  if (file.size > LIMITS.smallFileBytes) throw tooLarge(path, LIMITS.smallFileBytes);
  const bytes = file.read(0, file.size);
  const signed = decodeText(bytes)?.split(/[\r\n]+/).filter(isSignedLine) ?? [];
  return (signed.length > 0 ? signed : [bytes]).map((input) => explain(input, options));
}

export async function inspect(
  { out }: Context,
  inputs: string[],
  flags: InspectFlags,
): Promise<void> {
  const at = flags.at ? parseTime(flags.at) : Date.now();
  const options = { at, as: flags.as, b33: flags.b33, ...readCredentials(flags) };
  for (const input of inputs) {
    const file = namesFile(input) ? input : undefined;
    try {
      const results = file ? await inspectFile(file, options, flags) : [explain(input, options)];
      for (const result of results) {
        if (result.kind === null) out.fail(result.error!, { file, ...result });
        else printVerdict(out, file, result);
      }
    } catch (error) {
      if (!(error instanceof I2pError)) throw error;
      out.fail(error, { file, kind: null, valid: false });
    }
  }
}
