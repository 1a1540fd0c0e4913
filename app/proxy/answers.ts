/** The proxy's own answers. They show under a stranger's origin: no token, no note, no other name. */
import { STATUS_CODES } from "node:http";
import { html } from "hono/html";
import { concatBytes, utf8 } from "../../lib/encoding/bytes.ts";
import type { I2pError } from "../../lib/errors.ts";

export interface Answer {
  readonly status: number;
  readonly title: string;
  readonly content: ReturnType<typeof html>;
  readonly location?: string;
}

const STATUS: Record<string, number | undefined> = {
  head_too_large: 431,
  name_in_login: 403,
  proxy_down: 502,
  proxy_full: 503,
};

export function failure({ code, kind, message }: I2pError): Answer {
  const status = STATUS[code] ?? (kind === "environment" ? 503 : 400);
  // The book's own errors have its path, and with it the user's name.
  const cause = kind === "environment" && !STATUS[code]
    ? "the address book cannot be read just now"
    : message;
  const title = code === "proxy_down" ? "Your I2P router does not answer" : "That did not work";
  return { status, title, content: html`<p>${cause[0].toUpperCase()}${cause.slice(1)}.</p>` };
}

/** The whole response. It is the connection's last. */
export function formatAnswer(
  { status, title, content, location }: Answer,
  method?: string,
): Uint8Array {
  const page = utf8(String(html`
    <!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${title}</title>
        <style>
        :root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif; }
        main { max-width: 44rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
        </style>
      </head>
      <body>
        <main>
          <h1>${title}</h1>
          ${content}
          <p><small>This page is from i2pbook, on your own machine.</small></p>
        </main>
      </body>
    </html>
  `));
  const lines = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    ...location ? [`Location: ${location}`] : [],
    "Content-Type: text/html; charset=utf-8",
    `Content-Length: ${page.length}`,
    "Content-Security-Policy: default-src 'none'; style-src 'unsafe-inline'; sandbox; frame-ancestors 'none'",
    "Referrer-Policy: no-referrer",
    "X-DNS-Prefetch-Control: off",
    "X-Content-Type-Options: nosniff",
    "Cache-Control: no-store",
    "Connection: close",
  ];
  // The location has a character for each byte of the request.
  const head = Uint8Array.from(
    `${lines.join("\r\n")}\r\n\r\n`,
    (character) => character.charCodeAt(0),
  );
  return method === "HEAD" ? head : concatBytes([head, page]);
}
