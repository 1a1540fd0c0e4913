/**
 * The pages that the proxy answers with by itself. The browser shows them under the site's origin,
 * where the site's scripts can read them. So they hold no token, no note and no other name from the
 * book.
 */
import { STATUS_CODES } from "node:http";
import { html, raw } from "hono/html";
import { sha256 } from "../../lib/crypto/hash.ts";
import { concatBytes, utf8 } from "../../lib/encoding/bytes.ts";
import type { I2pError } from "../../lib/errors.ts";
import { isLoopbackHost } from "../router/endpoint.ts";
import { BASE_STYLE, ICON } from "../style.ts";

export interface Answer {
  readonly status: number;
  readonly title: string;
  readonly content: ReturnType<typeof html>;
  readonly location?: string;
  /** The URL that the page sends the browser on to at once. It must be the page's first link. */
  readonly leadsTo?: string;
}

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";
/**
 * Sends the browser on with its "#fragment", which we never see, and which a `Refresh` would drop.
 */
const KEEP_FRAGMENT = "location.replace(document.links[0].href + location.hash)";
const SCRIPT_POLICY = `script-src 'sha256-${sha256(KEEP_FRAGMENT).toBase64()}'`;

const STATUS: Record<string, number | undefined> = {
  head_too_large: 431,
  name_in_login: 403,
  proxy_down: 502,
  page_down: 502,
  site_silent: 502,
  proxy_full: 503,
};

const TITLES: Record<string, string | undefined> = {
  proxy_down: "Your I2P router does not answer",
  site_silent: "The site does not answer",
};

export function redirect(location: string): Answer {
  const content = html`<p><a href="${location}">Go on</a></p>`;
  return { status: 302, title: "The site is at another address", location, content };
}

/**
 * A page that sends the browser on to a URL that no site may learn. A redirect would leak the URL:
 * a site that frames a URL, or aims a form at it, is told in a CSP report where it redirects.
 */
export function leadOn(leadsTo: string, title: string): Answer {
  return { status: 200, title, content: html`<p><a href="${leadsTo}">Go on</a></p>`, leadsTo };
}

/**
 * A site's script can read a page that we show under the site's name. So such pages link to this
 * host, and not to the address of the book's page. No site can read this host's answer, which leads
 * on to the book. Routers reserve the name.
 */
export const OWN_HOST = "i2pbook.proxy.i2p";

/** The pages of the book that {@link OWN_HOST} leads to. */
const PAGE_PATHS = ["/home", "/add", "/find", "/status"] as const;

export function linkToPage(
  path: typeof PAGE_PATHS[number],
  query: Record<string, string> = {},
): string {
  return `http://${OWN_HOST}${path}?${new URLSearchParams(query)}`;
}

/** Answers a request for {@link OWN_HOST}, by leading on to the book's page at `pageUrl`. */
export function answerOwnHost(pathAndQuery: string, pageUrl: string): Answer {
  const [, given, query] = /^([^?]*)(.*)/.exec(pathAndQuery)!;
  const path = PAGE_PATHS.find((one) => one === given) ?? "/home";
  return leadOn(`${pageUrl}${path}?${new URLSearchParams(query)}`, "Opening your book");
}

/**
 * The page for a name that no book has. It shows nothing of the book. `path` has the port, path and
 * query that were asked for.
 */
export function unknownName(name: string, path: string): Answer {
  const leadsTo = linkToPage("/find", { name, path });
  const content = html`
    <p>This name leads to no site yet. Your book's page can help you to find it.</p>
    <div class="actions"><a class="button primary" href="${leadsTo}">Look for it</a></div>
  `;
  return { status: 404, title: `Looking for ${name}`, content, leadsTo };
}

/** For a host that is the machine of the book's page. */
export function besidePage(host: string): Answer {
  // With an exception for all of loopback, every I2P site could reach the machine's ports.
  const advice = isLoopbackHost(host)
    ? "Open that address in your usual browser, and not in the one for I2P."
    : "In your browser's proxy settings, add it to the hosts that use no proxy.";
  const content = html`
    <p>Your router cannot reach ${host}. ${advice}</p>
    <div class="actions"><a class="button" href="${linkToPage("/home")}">Open your book</a></div>
  `;
  return { status: 403, title: "That is your own machine", content };
}

export function outsideI2p(host: string): Answer {
  const content = html`
    <p>i2pbook is set to open I2P sites only, so nothing has been sent to ${host}.</p>
    <p>To use your router's outproxy again, run <code>i2pbook config i2p-only false</code>, and
      <code>i2pbook restart</code>.</p>
    <div class="actions"><a class="button" href="${linkToPage("/home")}">Open your book</a></div>
  `;
  return { status: 403, title: "That is outside I2P", content };
}

/**
 * The page for an error. A site's script may read it, so it hides the router's address and the
 * book's path.
 */
export function failure({ code, kind, message }: I2pError): Answer {
  const status = STATUS[code] ?? (kind === "environment" ? 503 : 400);
  const cause = code === "proxy_down"
    ? "its HTTP proxy cannot be reached. Start the router, and try again"
    : kind === "environment" && !STATUS[code]
    ? "the address book cannot be read just now"
    : message;
  const next = status < 500
    ? html`<a class="button" href="${linkToPage("/home")}">Open your book</a>`
    : html`
      <a class="button primary" href="">Try again</a>
      <a class="button" href="${linkToPage("/status")}">See what is wrong</a>
    `;
  const content = html`
    <p>${cause[0].toUpperCase()}${cause.slice(1)}.</p>
    <div class="actions">${next}</div>
  `;
  return { status, title: TITLES[code] ?? "That did not work", content };
}

/** For a browser that has opened the proxy's port as if it were a site. */
export function notThePage(pageUrl: string): Answer {
  const content = html`
    <p>This port is for your browser's proxy setting.</p>
    <div class="actions"><a class="button primary" href="${pageUrl}/">Open the book's page</a></div>
  `;
  return { status: 400, title: "This is i2pbook's proxy, and not its page", content };
}

/** For a browser that has the page's port as its proxy. `proxy` is where the proxy listens. */
export function notTheProxy(proxy: string | undefined): Answer {
  const content = proxy
    ? html`<p>Change your browser's HTTP proxy to <code>${proxy}</code>.</p>`
    : html`<p>This server runs no proxy. <code>i2pbook setup</code> starts one, and names its port.</p>`;
  return { status: 403, title: "Your browser has i2pbook's page as its proxy", content };
}

/** A page that needs no other file, with its headers. */
export function renderAnswer(
  { title, content, location, leadsTo }: Answer,
): { page: string; headers: Record<string, string> } {
  const page = String(html`
    <!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${title} – i2pbook</title>
        ${raw(`<style>${BASE_STYLE}</style>`)}
      </head>
      <body>
        <header><span class="brand"><span aria-hidden="true">${raw(
          ICON,
        )}</span> i2pbook</span></header>
        <main>
          <h1>${title}</h1>
          <div class="card">${content}</div>
          <p class="soft">This page is from your own i2pbook, and not from the site.</p>
        </main>
        ${leadsTo && raw(`<script>${KEEP_FRAGMENT}</script>`)}
      </body>
    </html>
  `);
  const headers = {
    ...location && { "Location": location },
    ...leadsTo && { "Refresh": `0; url=${leadsTo}` },
    "Content-Type": "text/html; charset=utf-8",
    // `sandbox` would block the refresh and the script of a page that leads on.
    "Content-Security-Policy": `${POLICY}; ${leadsTo ? SCRIPT_POLICY : "sandbox"}`,
    "Referrer-Policy": "no-referrer",
    "X-DNS-Prefetch-Control": "off",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
  };
  return { page, headers };
}

/** The answer as a whole HTTP response, after which the connection is closed. */
export function formatAnswer(answer: Answer, method?: string): Uint8Array {
  const { page: text, headers } = renderAnswer(answer);
  const page = utf8(text);
  const lines = [
    `HTTP/1.1 ${answer.status} ${STATUS_CODES[answer.status]}`,
    ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`),
    `Content-Length: ${page.length}`,
    "Connection: close",
  ];
  // Encoded as Latin-1, as `Location` repeats the request's bytes, one character for each.
  const head = Uint8Array.from(
    `${lines.join("\r\n")}\r\n\r\n`,
    (character) => character.charCodeAt(0),
  );
  return method === "HEAD" ? head : concatBytes([head, page]);
}
