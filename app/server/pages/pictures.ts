import { html } from "hono/html";
import { b32Label } from "../../../lib/address/b32.ts";
import { decodeBase32 } from "../../../lib/encoding/base32.ts";
import { QR_BYTES, qrPath } from "../../qr.ts";
import type { Html } from "./layout.ts";

const SIDE = 7;

/**
 * A mirrored pattern in two colours, drawn from a b32's hash or a b33's key. It shows a change at
 * a glance. It proves nothing, as a forger can search for one that looks alike.
 */
export function identicon(address: string, size: number): Html {
  const bytes = decodeBase32(b32Label(address)).subarray(-32);
  const paths = ["", "", ""];
  for (let y = 0; y < SIDE; y++) {
    for (let x = 0; x < SIDE; x++) {
      paths[bytes[4 + y * 4 + Math.min(x, SIDE - 1 - x)] % 3] += `M${x} ${y}h1v1h-1z`;
    }
  }
  const hue = Math.round(bytes[0] * 360 / 256);
  const other = hue + 60 + bytes[1];
  return html`
    <svg class="identicon" width="${size}" height="${size}" viewBox="-1 -1 9 9"
      aria-hidden="true" shape-rendering="crispEdges">
      <path fill="hsl(${hue} 60% 93%)" d="M-1-1h9v9h-9z" />
      <path fill="hsl(${hue} 65% 38%)" d="${paths[1]}" />
      <path fill="hsl(${other} 70% 62%)" d="${paths[2]}" />
    </svg>
  `;
}

export function qrCode(link: string, label: string): Html | null {
  if (link.length > QR_BYTES) return null;
  const { size, path } = qrPath(link);
  return html`
    <figure>
      <svg class="qr" viewBox="0 0 ${size} ${size}" role="img"
        aria-label="QR code of the ${label}" shape-rendering="crispEdges">
        <path fill="#fff" d="M0 0h${size}v${size}H0z" />
        <path stroke="#000" d="${path}" />
      </svg>
      <figcaption>The ${label}</figcaption>
    </figure>
  `;
}
