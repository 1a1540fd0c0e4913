import { encode, renderUnicodeCompact } from "uqr";
import { tooLarge } from "../lib/limits.ts";

/** How many bytes the largest QR code holds. */
export const QR_BYTES = 2953;

/** For a terminal with light text on a dark ground. */
export function qrText(text: string): string {
  if (text.length > QR_BYTES) throw tooLarge("the link for a QR code", QR_BYTES);
  return renderUnicodeCompact(text, { ecc: "L", border: 2 });
}

/** The code's width in modules, and its dark modules as the data of an SVG path. */
export function qrPath(text: string): { size: number; path: string } {
  const { size, data } = encode(text, { ecc: "L", border: 4 });
  const runs = data.flatMap((row, y) =>
    [...row.map(Number).join("").matchAll(/1+/g)].map((run) =>
      `M${run.index} ${y + 0.5}h${run[0].length}`
    )
  );
  return { size, path: runs.join("") };
}
