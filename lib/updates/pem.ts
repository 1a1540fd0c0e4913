/** The blocks of a PEM file: https://www.rfc-editor.org/rfc/rfc7468 */
import { decodeText } from "../encoding/text.ts";

export interface PemBlock {
  readonly label: string;
  /** Lines such as `DEK-Info: ...`, which the traditional form of an encrypted key has. */
  readonly headers: readonly string[];
  /** Null if the block has no end, or is not base64. */
  readonly der: Uint8Array | null;
}

function decodeBody(base64: string): Uint8Array | null {
  try {
    return Uint8Array.fromBase64(base64.replace(/\s+/g, ""));
  } catch {
    return null;
  }
}

/** Every block, in order. Whatever stands around the blocks is commentary, in any encoding. */
export function readPemBlocks(file: Uint8Array | string): PemBlock[] {
  const text = typeof file === "string"
    ? file
    : decodeText(file) ?? new TextDecoder("latin1").decode(file);
  return text.split(/-----BEGIN\s/).slice(1).map((block) => {
    const [label, body = "", end = ""] = block.split("-----", 3);
    const lines = body.split(/[\r\n]+/).map((line) => line.trim());
    const base64 = lines.filter((line) => !line.includes(":")).join("");
    return {
      label: label.trim().replace(/\s+/g, " "),
      headers: lines.filter((line) => line.includes(":")),
      der: end.startsWith("END") ? decodeBody(base64) : null,
    };
  });
}

export function encodePem(label: string, der: Uint8Array, headers: readonly string[] = []): string {
  const head = headers.length > 0 ? `${headers.join("\n")}\n\n` : "";
  const body = der.toBase64().replace(/.{1,64}/g, "$&\n");
  return `-----BEGIN ${label}-----\n${head}${body}-----END ${label}-----\n`;
}
