import { inspect as inspectInput, type Inspection, type InspectOptions } from "../lib/inspect.ts";
import { withReadingCommand } from "./advice.ts";

/**
 * Decodes and verifies pasted text or a file's bytes. A fault in the input is reported, not thrown,
 * and a rule that is broken under a good signature is among the `warnings`. A file such as a list
 * or a certificate is only named, and `readWith` is the command that reads it.
 */
export function inspect(input: string | Uint8Array, options: InspectOptions): Inspection {
  return withReadingCommand(inspectInput(input, options));
}
